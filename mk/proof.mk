# The checks that take too long for `make test`.

.PHONY: soak mutants
soak: setup-test ## random work against a model, for 5 million faults; ARGS=--help
	$(Q)PYTHONPATH=tools $(PYTHON) tests/soak.py --jobs $(JOBS) $(ARGS)

mutants: setup-test ## break the pager in each of several ways, and see a test catch it
	$(Q)PYTHONPATH=tools $(PYTHON) tests/mutants.py $(ARGS)
