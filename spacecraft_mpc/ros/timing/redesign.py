"""Designing new tables in another process, so that no step waits for them."""

from collections import deque
from collections.abc import Callable
from concurrent import futures
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from rclpy.node import Node
from rclpy.parameter import Parameter

from ...errors import InputError
from ...flight.computer import Computer
from ...scenario import Scenario
from ..io.parameters import scenario_changes
from ..process import steady_timer
from .workers import Worker

_POLL_PERIOD = 0.05  # s


@dataclass
class _Request:
    service: Any
    answer: Callable[[Any, Any], Any]  # rclpy's own callback
    message: Any
    response: Any
    header: Any = None
    is_begun: bool = False


class Redesigner:
    """It puts off the answer to a request for parameters until their design is ready.

    So a design that fails still refuses the request, with its cause. The events executor takes no
    coroutine for a service, so the answer is held back where it would be sent.
    """

    def __init__(
        self,
        node: Node,
        current: Callable[[], Scenario],
        design: Callable[[Scenario], Computer],
        stage: Callable[[Computer], bool],
    ) -> None:
        """`design` runs in the other process. `stage` is called until it says that it is ready."""
        self._current, self._design, self._stage = current, design, stage
        self._worker = Worker()
        self._designs: dict[str, futures.Future[Computer]] = {}
        self._requests: deque[_Request] = deque()
        steady_timer(node, _POLL_PERIOD, self._advance)
        for service in node.services:
            if service.srv_name.endswith(("/set_parameters", "/set_parameters_atomically")):
                service.callback = partial(_Request, service, service.callback)
                service.send_response = self._hold

    def computer(self, scenario: Scenario) -> Computer | None:
        """None if a later parameter of the same request replaces it before the next step.

        It is designed on the spot only if it was not asked for through a service.
        """
        is_sound, design = self._is_sound(), self._designs.pop(scenario.to_yaml(), None)
        if design and is_sound and self._designs:
            return None
        try:
            return design.result() if design else self._design(scenario)
        except futures.BrokenExecutor as error:
            self.close()
            raise InputError("the process that designs the tables died; try again") from error

    def close(self) -> None:
        self._worker.close()

    def _hold(self, request: _Request, header: Any) -> None:
        request.header = header
        self._requests.append(request)

    def _advance(self) -> None:
        if not self._requests:
            return
        request = self._requests[0]
        if not request.is_begun:
            self._begin(request)
        if all(design.done() for design in self._designs.values()) and self._is_staged():
            self._requests.popleft()
            response = request.answer(request.message, request.response)
            self._designs.clear()
            type(request.service).send_response(request.service, response, request.header)

    def _is_sound(self) -> bool:
        return all(design.done() and not design.exception() for design in self._designs.values())

    def _is_staged(self) -> bool:
        designs = list(self._designs.values())
        return not designs or not self._is_sound() or self._stage(designs[-1].result())

    def _begin(self, request: _Request) -> None:
        request.is_begun, scenario = True, self._current()
        asked = [Parameter.from_parameter_msg(message) for message in request.message.parameters]
        is_atomic = request.service.srv_name.endswith("atomically")
        for group in [asked] if is_atomic else [[parameter] for parameter in asked]:
            with suppress(InputError):  # the answer names the cause
                before, scenario = scenario, scenario.replace(scenario_changes(group))
                if before.differences(scenario):
                    self._designs[scenario.to_yaml()] = self._worker.submit(self._design, scenario)
