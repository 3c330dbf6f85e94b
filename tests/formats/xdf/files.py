"""XDF as other programs write it, built without Mindlark's writer."""

import struct

import numpy as np

FORMATS = {"float32": "<f4", "double64": "<f8", "int16": "<i2"}


def chunk(tag, content):
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def header(stream, kind="EEG", rate_hz=100, channels=(("C3", "", ""),), form="float32"):
    """Each channel is a label, a type and a unit."""
    described = "".join(
        "<channel><label>{}</label><type>{}</type><unit>{}</unit></channel>".format(*channel)
        for channel in channels
    )
    xml = (
        f"<info><name>{kind}</name><type>{kind}</type><nominal_srate>{rate_hz}</nominal_srate>"
        f"<channel_count>{len(channels)}</channel_count><channel_format>{form}</channel_format>"
        f"<desc><channels>{described}</channels></desc></info>"
    )
    return chunk(2, struct.pack("<I", stream) + xml.encode())


def samples(stream, times_s, values, form="float32"):
    """A time of None leaves that sample without a stamp."""
    content = bytearray(struct.pack("<IBI", stream, 4, len(values)))
    for time_s, row in zip(times_s, values, strict=True):
        content += b"\0" if time_s is None else struct.pack("<Bd", 8, time_s)
        if isinstance(row, str):
            content += bytes([1, len(row.encode())]) + row.encode()
        else:
            content += np.asarray(row, FORMATS[form]).tobytes()
    return chunk(3, bytes(content))


def marker_stream(stream, times_s, labels):
    return header(stream, "Markers", 0, form="string") + samples(stream, times_s, labels)


def clock_offset(stream, time_s, offset_s):
    return chunk(4, struct.pack("<Idd", stream, time_s, offset_s))


def save(path, *parts):
    path.write_bytes(b"XDF:" + chunk(1, b"<info><version>1.0</version></info>") + b"".join(parts))
    return path
