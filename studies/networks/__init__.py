"""The tree system: a branched network of liquid pipes, dust ducts or compressed air, from its study
keys to its result.
"""
