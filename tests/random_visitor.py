"""A visitor who moves controls at random, speaking Streamlit's protocol as a browser would."""

import html
import json
import re
from itertools import count

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

TEXTS = ("", " ", "Plan A", "**a** <b> `c` $d$ :red[e]", "=1+1", "魚")


def _slider(rng, control, _):
    if control.options:
        picks = sorted(rng.randrange(len(control.options)) for _ in control.default)
        return {"string_array_value": {"data": [control.options[at] for at in picks]}}
    ends = [control.min, control.max]
    steps = round((control.max - control.min) / control.step)
    picks = [
        rng.choice([*ends, *(control.min + control.step * rng.randrange(steps) for _ in range(4))])
        for _ in control.default
    ]
    return {"double_array_value": {"data": sorted(picks)}}


def _buttons(rng, control, _):
    labels = [option.content for option in control.options]
    one = control.click_mode == control.SINGLE_SELECT
    how_many = 1 if one else rng.randint(0, len(labels))
    return {"string_array_value": {"data": rng.sample(labels, how_many)}}


def _several(rng, control, _):
    how_many = rng.randint(0, min(control.max_selections or 3, len(control.options)))
    return {"string_array_value": {"data": rng.sample(list(control.options), how_many)}}


def _number(rng, control, _):
    low, high = control.min if control.has_min else -1e9, control.max if control.has_max else 1e9
    return {"double_value": rng.choice([low, high, round(rng.uniform(low, min(high, 1e7)))])}


def _one_of(rng, control, _):
    return {"string_value": rng.choice(control.options)}


def _switch(rng, *_):
    return {"bool_value": rng.random() < 0.7}


MOVES = {
    "slider": _slider,
    "button_group": _buttons,
    "multiselect": _several,
    "number_input": _number,
    "selectbox": _one_of,
    "radio": _one_of,
    "checkbox": _switch,
    "expandable": _switch,
    "popover": _switch,
    "tab_container": lambda rng, _, tabs: {"string_value": rng.choice(tabs)},
    "text_input": lambda rng, *_: {"string_value": rng.choice(TEXTS)},
    "button": lambda *_: {"trigger_value": True},
}


def live_report(control, number, moves):
    """The state of one of our own components, after these moves."""
    numbered = [{**move, "number": number + at} for at, move in enumerate(moves)]
    workspace = json.loads(control.json)["workspace"]
    return json.dumps({"report": {"workspace": workspace, "client": "test", "moves": numbered}})


def _live_move(rng, control, _):
    """Any of the board's sliders or buttons, or Undo or Redo."""
    page = html.unescape(json.loads(control.json)["html"])
    choices = re.findall(r'data-move="(\w+)" data-(?:value|labels)="([^"]*)"', page)
    name, values = rng.choice(choices)
    scope = "".join(re.findall(r'data-scope="([^"]*)"', page)[:1])
    move = {"control": name, "value": rng.choice(values.split("|")), "scope": scope}
    return {"json_value": live_report(control, next(_NUMBERS), [move])}


MOVES["bidi_component"] = _live_move
_NUMBERS = count(1)


class Monkey:
    def __init__(self, socket, rng, leave_alone=()):
        self.socket, self.rng, self.leave_alone = socket, rng, leave_alone
        self.page, self.controls, self.tabs, self.done = "", [], [], []

    def open(self, page):
        self.page = "" if page == "explore" else page
        self.done.append(page)
        self.states = {}
        self._send()

    def set(self, label, **value):
        _, control, fragment = next(c for c in self.controls if getattr(c[1], "label", "") == label)
        self._move(control, value, fragment)

    def move(self):
        usable = [c for c in self.controls if getattr(c[1], "label", "") not in self.leave_alone]
        # An open dialog covers the rest of the page.
        in_dialog = [each for each in usable if each[2] and each[0] != "bidi_component"]
        if usable := in_dialog or usable:
            kind, control, fragment = self.rng.choice(usable)
            self._move(control, MOVES[kind](self.rng, control, self.tabs), fragment)

    def _move(self, control, value, fragment):
        self.done.append((getattr(control, "label", "tabs"), value))
        states = {key: each for key, each in self.states.items() if "trigger_value" not in each}
        self.states = states | {control.id: value}
        self._send({"widgets": [{"id": k, **each} for k, each in self.states.items()]}, fragment)

    def _send(self, states=None, fragment=""):
        request = {"page_name": self.page, "widget_states": states, "fragment_id": fragment}
        self.socket.send(BackMsg(rerun_script=request).SerializeToString())
        while True:
            message = ForwardMsg.FromString(self.socket.recv(120))
            if message.HasField("new_session"):
                rerun = message.metadata.run.fragment_ids
                kept = [each for each in self.controls if rerun and each[2] not in rerun]
                self.controls, self.tabs, self.html = kept, [], ""
            elif message.HasField("delta"):
                self._see(message.delta)
            elif (
                message.HasField("script_finished")
                and message.script_finished != message.FINISHED_EARLY_FOR_RERUN
            ):
                return

    def _see(self, delta):
        part = delta.add_block if delta.HasField("add_block") else delta.new_element
        kind = part.WhichOneof("type")
        assert kind != "exception", self.done
        if kind == "tab":
            self.tabs.append(part.tab.label)
        elif kind == "html":
            self.html += part.html.body
        elif kind in MOVES:
            control = getattr(part, kind)
            if kind == "bidi_component":
                if "html" not in json.loads(control.json):
                    return
                self.html += json.loads(control.json)["html"]
                if "board" in control.id:  # it stands for most of the page's controls
                    self.controls += [(kind, control, delta.fragment_id)] * 12
            if control.id and not getattr(control, "disabled", False):
                self.controls.append((kind, control, delta.fragment_id))
                if getattr(control, "set_value", False):  # the server's value replaces ours
                    self.states.pop(control.id, None)
