"""One record for each person, across the gradebooks of several assignments."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from ..identity import Identity, Kind, could_be_one
from ..roster.directory import Directory
from ..roster.matching import match, without_rivals

# These mean something else in each assignment.
_OF_ONE_ASSIGNMENT = (Kind.MOODLE_PARTICIPANT, Kind.MOODLE_GROUP, Kind.CANVAS_ANONYMOUS)


@dataclass
class Person:
    identity: Identity
    students: dict[str, str] = field(default_factory=dict)  # their id in each assignment
    is_unsure: bool = False  # they may be the same as another


def joined(
    classes: Mapping[str, Mapping[str, Identity]], apart: Collection[tuple[str, str]]
) -> list[Person]:
    """`apart` are the (assignment, student) of work whose owner is not settled."""
    people: list[Person] = []
    alone = [Person(classes[name][student], {name: student}, True) for name, student in apart]

    def richness(name: str) -> int:
        """A class that has numbers and addresses links those that have only one of them."""
        return len(
            {
                kind
                for who in classes[name].values()
                for kind, _ in who.without(*_OF_ONE_ASSIGNMENT).ids
            }
        )

    for name in sorted(classes, key=richness, reverse=True):
        students = {
            student: who.without(*_OF_ONE_ASSIGNMENT)
            for student, who in classes[name].items()
            if (name, student) not in apart
        }
        directory = Directory([person.identity for person in people], "the other assignments")
        matches = without_rivals(
            match(list(students.values()), directory, label_kinds=()), directory
        )
        for (student, who), found in zip(students.items(), matches, strict=True):
            if found.owner:
                person = people[min(found.owner.members)]
                person.identity = person.identity.joined(who)
            else:
                people.append(person := Person(who, is_unsure=found.is_ambiguous))
                for other in found.likely if found.is_ambiguous else ():
                    people[other].is_unsure = True
            person.students[name] = student
    partial = [person for person in people if len(person.students) < len(classes)]
    are_labels_shared = any(len(p.students) > 1 and p.identity.texts(Kind.LABEL) for p in people)
    for person in partial:
        others = (other for other in partial if other.students.keys().isdisjoint(person.students))
        person.is_unsure |= any(
            _may_be(person.identity, o.identity, are_labels_shared) for o in others
        )
    return people + alone


def _may_be(one: Identity, other: Identity, are_labels_shared: bool) -> bool:
    """Whether nothing tells apart two who were not joined."""
    kinds = {kind for kind, _ in one.ids} & {kind for kind, _ in other.ids}
    return not kinds - ({Kind.LABEL} if not are_labels_shared else set()) and could_be_one(
        one.name, other.name
    )
