DEFAULT_MM := solution/mm.c
include grader/commands.mk
