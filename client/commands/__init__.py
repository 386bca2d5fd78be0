"""The commands of `satctl` and `satd-solve`, and their flags."""
