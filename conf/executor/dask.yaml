_target_: experiments.executors.dask.execute
# Without an address, a cluster is started on this machine.
address: ${oc.env:DASK_SCHEDULER_ADDRESS,null}
timeout: 10
