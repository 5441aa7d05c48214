# `make debug` stops the tour at its first page fault. For another: make debug ARGS="-- hello".
.PHONY: debug
debug:
	@tools/sweephand debug $(ARGS)
