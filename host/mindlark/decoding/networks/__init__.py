"""The CNN and EEGNet, run from their ONNX graphs. Start at decoder.py."""
