import json
import pickle

from pjpi_core.errors import InputError
from pjpi_core.messages import Message, joined, key, message_of, scheme, section


def shouted(name):
    return name.name.upper()


def example():
    return Message("few", "{file} has {n:.1f}; see {key}.", file="flow.dat {x}", n=2.04, key=key("flow.porosity"))


def test_a_message_names_keys_and_leaves_the_users_text_alone():
    assert example() == "flow.dat {x} has 2.0; see flow.porosity."
    assert example().worded(shouted) == "flow.dat {x} has 2.0; see FLOW.POROSITY."
    assert (example().code, example().values["n"], example().settings) == ("few", 2.04, ["flow.porosity"])


def test_names_survive_errors_joining_processes_and_files():
    error = pickle.loads(pickle.dumps(InputError(example()).within("case.toml")))
    both = joined(" ", [message_of(error), scheme("jsi"), section("rock")])
    read = Message.from_data(json.loads(json.dumps(both.as_data())))
    assert read == "case.toml: flow.dat {x} has 2.0; see flow.porosity. 'jsi' [rock]"
    assert read.worded(shouted) == "case.toml: flow.dat {x} has 2.0; see FLOW.POROSITY. JSI ROCK"
    assert read.code == "few"
