"""Questions on a student's own file, for a talk or a quiz."""
