"""`core=packed`."""


class Packed:
    name = "packed"


PACKED = Packed()
