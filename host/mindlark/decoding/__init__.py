"""The model file and the streaming decoders, with a folder for each task. Nothing here imports a
training library. Start at model.py, then decoder.py."""
