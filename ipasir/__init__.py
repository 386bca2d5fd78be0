"""The IPASIR library: a shim in C, and the process in which its solvers are sessions."""
