fleets: {}
wear: {}
life: {}
systems: {}
growth: {}
