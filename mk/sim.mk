# The simulator's library and its benchmark.

SIM_LIBS += -lz

# A policy takes every argument that policy.h offers, needed or not.
$(BUILD)/obj/mm/policy/% $(BUILD)/host-obj/mm/policy/% $(BUILD)/unit-obj/mm/policy/%: \
	WARNINGS += -Wno-unused-parameter

.PHONY: bench-sim
bench-sim: $(BUILD)/sim ## time the simulator with 10 times the references and 100 times the frames
	$(Q)SWEEPHAND_BUILD="$(BUILD)" $(PYTHON) bench/sim_scale.py
