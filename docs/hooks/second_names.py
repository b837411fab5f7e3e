"""In the reference, describe a second name of a class, such as `parallel_env`, as that class."""

import griffe


class SecondNames(griffe.Extension):
    def on_module_members(self, *, mod, **_):
        for name, member in list(mod.members.items()):
            if isinstance(member, griffe.Attribute):
                target = mod.members.get(str(member.value))
                if isinstance(target, griffe.Class):
                    mod.set_member(name, griffe.Alias(name, target))
