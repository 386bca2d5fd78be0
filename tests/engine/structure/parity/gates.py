"""An XOR as an and-inverter graph has it."""


def and_gates_of_xor(a, b, output, neither, both):
    gates = ((neither, -a, -b), (both, a, b), (output, -neither, -both))
    return [clause for g, x, y in gates for clause in ([g, -x, -y], [-g, x], [-g, y])]
