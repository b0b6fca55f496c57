# Autolab runs this beside the handin, and allows it 180 seconds. The result must be the last
# line printed. The archive holds the seed, so it is closed to the compiler once it is unpacked.
MAKEFLAGS += --no-print-directory

all:
	@chmod u+r autograde.tar 2>/dev/null; tar xf autograde.tar; chmod 000 autograde.tar 2>/dev/null; :
	@sh malloclab/autograde.sh autolab "$$PWD" 130
