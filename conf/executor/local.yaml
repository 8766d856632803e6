_target_: experiments.executors.local.execute
workers: null  # By default one for each core, as far as the memory allows.
