block_sizes: {}
