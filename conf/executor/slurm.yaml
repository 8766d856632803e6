_target_: experiments.executors.submitit.execute
launcher: submitit_slurm
jobs: 32
options:  # Any setting of Hydra's submitit launcher, such as +executor.options.account=lab.
  partition: null
  timeout_min: 120
  cpus_per_task: 1
  mem_gb: 5
