"""Writing a rosbag2 that can be read however the recording ends."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from rosbags.rosbag2 import StoragePlugin, Writer, WriterError
from rosbags.typesys import Stores, get_typestore

from ..core.stored import CORE
from ..errors import FlightError, InputError
from ..messages import topics
from ..scenario import Scenario
from ..version import __version__

BAG_FORMAT = 3


class BagWriter:
    """`names` maps each of the stack's topics to its name in the bag."""

    def __init__(
        self, path: Path, names: Mapping[str, str], scenario: Scenario, name: str, start: int
    ) -> None:
        store = get_typestore(Stores.ROS2_JAZZY)
        self._path = path
        try:
            # The oldest version that rosbags writes, so the one that most players read.
            self._writer = Writer(path, version=8, storage_plugin=StoragePlugin.MCAP)
            self._writer.open()
        except (WriterError, OSError) as error:
            raise InputError(f"{path}: cannot be created: {error}") from error
        self.is_open = True
        self._connections = {
            topic: self._writer.add_connection(full_name, topics.TYPES[topic], typestore=store)
            for topic, full_name in names.items()
        }
        # As a message, the description is on disk from the start; metadata.yaml comes last.
        description = {
            "bag_format": BAG_FORMAT,
            "version": __version__,
            "core": CORE,
            "name": name,
            "scenario": scenario.to_yaml(resolved=True),
        }
        kind = topics.TYPES[topics.SCENARIO]
        message = store.types[kind](data=json.dumps(description, indent=1))
        self.write(topics.SCENARIO, start, bytes(store.serialize_cdr(message, kind)))
        self._writer.set_custom_data("spacecraft_mpc_version", __version__)
        self.flush()

    def write(self, topic: str, log_time: int, data: bytes) -> None:
        with self._guard():
            self._writer.write(self._connections[topic], log_time, data)

    def flush(self) -> None:
        """Hand the system all that was written, as a whole chunk."""
        storage: Any = self._writer.storage  # rosbags has no flush, and would wait for a megabyte
        with self._guard():
            if storage.chunk.msgs:
                storage.close_chunk()
                storage.bio.flush()

    def close(self) -> None:
        if self.is_open:
            with self._guard():
                self._writer.close()
            self.is_open = False

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.is_open = False
            with suppress(OSError):
                if self._writer.storage:
                    self._writer.storage.abort()
            raise FlightError(
                f"{self._path}: cannot be written ({error.strerror}); what it holds can be read"
            ) from error
