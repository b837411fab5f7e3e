read_network=None
