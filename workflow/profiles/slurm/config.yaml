# Set the account and the partition in the study, under `slurm`. See docs/cluster.md.
executor: slurm
jobs: 200

# Seconds of work to aim for in a shard.
resources:
  shard_seconds: 240

# sacct, the plugin's choice, never answers on a cluster that has no accounting database.
slurm-status-command: squeue

# As in the default profile, which a workflow that imports this one does not read.
retries: 3
keep-going: true
keep-incomplete: true

# The plugin waits for ever on a job that is preempted and not requeued.
slurm-requeue: true

# Shared file systems can be slow to show a file that another node wrote.
latency-wait: 60
