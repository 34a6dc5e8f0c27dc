"""The network around a real node, played by pycrate. It shares no code with the node."""
