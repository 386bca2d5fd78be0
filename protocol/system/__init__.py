"""The machine that satd runs on: its cores, folders, disks and signals."""
