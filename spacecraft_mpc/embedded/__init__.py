"""C export, firmware, boards and the serial link."""
