import sys

from wearline.cli import program

sys.exit(program())
