"""What satd draws on a terminal."""
