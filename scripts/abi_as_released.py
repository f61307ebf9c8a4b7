#!/usr/bin/env python3
"""abi_as_released.py RELEASED CURRENT: prints as much of an ABI as a released program can see.

A struct that begins with struct_size may grow at its end, so each is cut back to its released size.
"""

import sys
from xml.etree import ElementTree


def extensible_structs(abi: ElementTree.Element) -> list[ElementTree.Element]:
    first = "data-member[@layout-offset-in-bits='0']/var-decl[@name='struct_size']"
    return [struct for struct in abi.iter("class-decl") if struct.find(first) is not None]


def main(released_path: str, current_path: str) -> None:
    released = ElementTree.parse(released_path).getroot()
    current = ElementTree.parse(current_path).getroot()
    sizes = {s.attrib["name"]: int(s.attrib["size-in-bits"]) for s in extensible_structs(released)}
    for struct in extensible_structs(current):
        size = int(struct.attrib["size-in-bits"])
        size = min(size, sizes.get(struct.attrib["name"], size))
        struct.set("size-in-bits", str(size))
        for member in struct.findall("data-member"):
            if int(member.attrib["layout-offset-in-bits"]) >= size:
                struct.remove(member)
    print(ElementTree.tostring(current, encoding="unicode"))


if __name__ == "__main__":
    main(*sys.argv[1:])
