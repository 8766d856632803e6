# The route of executor=slurm, with the jobs as processes on this machine.
_target_: experiments.executors.submitit.execute
launcher: submitit_local
jobs: 2
options:
  timeout_min: 240
