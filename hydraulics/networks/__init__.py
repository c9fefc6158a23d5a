"""The physics of branched systems: liquid trees, dust ducts and compressed-air mains."""
