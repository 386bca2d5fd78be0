"""What the experiments share: peers, daemons, simulated cores and tables."""
