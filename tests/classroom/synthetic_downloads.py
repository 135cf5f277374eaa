"""Classes that are hard to match, and what each platform would give a TA for them."""

import random
from dataclasses import dataclass

from support import RHEOBASE, notebook

FIRST = ("Syn", "Syna", "Test", "Mock", "Zoé")
LAST = ("Ou", "Ab", "Group", "Al-Fa", "Beta", "Gamma", "De La Delta", "Ab Ou", "Zeta", "Êta")
GROUPS = (
    ("1", "2", "3", "11", "12", "21"),
    ("Group 1", "Group 11", "Group 1-1", "Group 1-11", "Group 11-1", "Group 2"),
    ("Red", "Red team", "Blue", "A-B", "Les Neurones", "Ou"),
)
BLANK = notebook("def rheobase(g_l, e_l, v_th):\n    raise NotImplementedError")


@dataclass
class Student:
    first: str
    last: str
    number: str
    login: str
    canvas: int
    participant: int
    brightspace: int
    group: str

    @property
    def name(self):
        return f"{self.first} {self.last}"

    @property
    def email(self):
        return f"{self.login}@example.org"


def mangled(name):
    return "".join(letter for letter in name.lower() if letter.isalnum() or letter == "_")


class Class:
    """Every kind of number runs over the same few values, so that they clash."""

    def __init__(self, seed):
        self.chance = chance = random.Random(seed)
        size = chance.randint(4, 14)
        numbers, *others = (chance.sample(range(1, size + 3), size) for _ in range(4))
        width, self.is_in_groups = chance.choice((1, 3)), chance.random() < 0.5
        groups = chance.choice(GROUPS) if self.is_in_groups or chance.random() < 0.3 else ("",)
        self.students = [
            Student(
                chance.choice(FIRST),
                chance.choice(LAST),
                f"{number:0{width}}",
                f"u{at}x",
                *ids,
                chance.choice(groups),
            )
            for at, (number, *ids) in enumerate(zip(numbers, *others, strict=True))
        ]
        teams = [[s for s in self.students if s.group == group] for group in groups]
        teams = list(filter(None, teams)) if self.is_in_groups else [[s] for s in self.students]
        self.teams = [team for team in teams if chance.random() < 0.85] or teams
        self.group_numbers = dict(zip(groups, chance.sample(range(1, 9), len(groups)), strict=True))

    def work(self, team):
        """It says whose it is in a way that the grader cannot read."""
        return notebook(RHEOBASE, f"team = {self.teams.index(team)}")

    def uploads(self, team):
        """Oldest first: perhaps a draft, then the work, then perhaps something without answers."""
        before = [("td1.ipynb", notebook(RHEOBASE, "draft = 1"))] * self.chance.randint(0, 1)
        after = self.chance.sample(
            [("td1.ipynb", BLANK), ("plot.png", b"PNG")], self.chance.randint(0, 1)
        )
        return [*before, ("td1.ipynb", self.work(team)), *after]

    def canvas(self):
        for at, team in enumerate(self.teams):
            one = self.chance.choice(team)
            name = mangled(one.group if self.is_in_groups else f"{one.last}, {one.first}")
            start = f"{name}{self.chance.choice(('', '_LATE'))}_{100 + one.canvas}_9{at:02}"
            yield f"{start}0_td1-1.ipynb", self.work(team)
            yield from [(f"{start}1_td1-2.ipynb", BLANK)] * self.chance.randint(0, 1)

    def moodle(self):
        for team in self.teams:
            one = team[0]
            folder = f"{one.name}_{one.participant}"
            folder = f"{one.group}_{self.group_numbers[one.group]}" if self.is_in_groups else folder
            yield f"{folder}_assignsubmission_file/td1.ipynb", self.work(team)

    def older_moodle(self):
        for team in self.teams:
            for one in team:
                folder = f"{one.group}-" * self.is_in_groups + f"{one.name}_{one.participant}"
                yield f"{folder}_assignsubmission_file_/td1.ipynb", self.work(team)

    def blackboard(self):
        for team in self.teams:
            for one in team:
                for day, (name, content) in enumerate(self.uploads(team)):
                    yield f"TD1_{one.login}_attempt_2027-01-1{day}-09-00-00_{name}", content

    def brightspace(self):
        for team in self.teams:
            one = team[0]
            who = one.group if self.is_in_groups else one.name
            for day, (name, content) in enumerate(self.uploads(team)):
                yield f"{one.brightspace}-5 - {who} - Jan 1{day}, 2027 926 AM/{name}", content

    def gradescope(self):
        index = ""
        for at, team in enumerate(self.teams):
            people = "".join(
                f"  - :name: {s.name}\n    :sid: '{self.chance.choice((s.number, s.number, ''))}'\n    :email: {s.email}\n"
                for s in team
            )
            index += f"submission_{at}:\n  :submitters:\n{people}"
            yield f"submission_{at}/td1.ipynb", self.work(team)
        yield "submission_metadata.yml", index

    def files(self):
        way = self.chance.choice(("number", "login", "name", "email"))
        names = []
        for team in self.teams:
            name = getattr(team[0], "group" if self.is_in_groups else way)
            name = name.lstrip("0") if self.chance.random() < 0.3 else name
            name = f"td1 {name} final" if self.chance.random() < 0.1 else name
            for content in [BLANK] * (self.chance.random() < 0.2) + [self.work(team)]:
                yield (
                    f"{name} ({names.count(name)}).ipynb" if name in names else f"{name}.ipynb",
                    content,
                )
                names.append(name)

    def roster(self, platform):
        """Its rows are in the order of `students`."""
        header, row = {
            "canvas": (
                "Student,ID,SIS User ID,SIS Login ID",
                '"{s.last}, {s.first}",{canvas},{s.number},{s.login}',
            ),
            "moodle": (
                "Identifier,Full name,Email address",
                "Participant {s.participant},{s.name},{s.email}",
            ),
            "blackboard": (
                "Last Name,First Name,Username,Student ID",
                "{s.last},{s.first},{s.login},{s.number}",
            ),
            "brightspace": ("OrgDefinedId,Last Name,First Name", "#{s.number},{s.last},{s.first}"),
            "plain": ("id,name,email", "{s.number},{s.name},{s.email}"),
        }[platform]
        rows = (f"{row.format(s=s, canvas=100 + s.canvas)},{s.group}\n" for s in self.students)
        return f"{header},Group\n{''.join(rows)}"
