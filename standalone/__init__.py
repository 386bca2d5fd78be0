"""The `satctl` commands that compute without a daemon: `verify`, `cubes` and `warm`."""
