"""What the daemon keeps on disk: the job store, and a folder for each job."""
