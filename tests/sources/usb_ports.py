"""pyserial's entries for our boards. On Windows they have the driver's name, and no product."""

from serial.tools.list_ports_common import ListPortInfo

CP210X, CH340 = (0x10C4, 0xEA60), (0x1A86, 0x7523)
_WINDOWS_DRIVERS = {CP210X: "Silicon Labs CP210x USB to UART Bridge", CH340: "USB-SERIAL CH340"}


def named_port(device, usb_id, product):
    port = ListPortInfo(device, skip_link_detection=True)
    (port.vid, port.pid), port.product = usb_id, product
    port.apply_usb_info()
    return port


def windows_port(device, usb_id):
    port = named_port(device, usb_id, None)
    port.description = f"{_WINDOWS_DRIVERS[usb_id]} (COM3)"
    return port
