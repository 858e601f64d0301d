package engine

import (
	"errors"
	"slices"
)

// decodeMove reads one [[moves]] table.
func decodeMove(types []MoveConfig, entry Param) (MoveSpec, error) {
	keys, err := tableOf(entry)
	if err != nil {
		return MoveSpec{}, err
	}
	_, one := keys["target"]
	if _, several := keys["targets"]; several && !one {
		return decodeJointMove(types, keys)
	}
	var move MoveSpec
	if move.Target, err = take(keys, "target", "the node to update"); err != nil {
		return move, err
	}
	move.Move, err = decodeTyped(types, "move", keys)
	// Beside target, a type that takes one node may have its own key of that name.
	if _, both := keys["targets"]; both {
		_, joint := As[JointMove](move.Move)
		if fault, ok := errors.AsType[*SpecError](err); joint || ok && fault.Key == "targets" && errors.Is(err, errUnknownKey) {
			return move, KeyErrorf("targets", "give target for one node or targets for several, but not both")
		}
	}
	return move, err
}

func decodeJointMove(types []MoveConfig, keys map[string]Param) (MoveSpec, error) {
	list, _ := keys["targets"].List()
	names := make([]string, len(list))
	for i, item := range list {
		names[i], _ = item.Text()
	}
	if len(names) == 0 || slices.Contains(names, "") {
		return MoveSpec{}, KeyErrorf("targets", `must list the names of nodes, as in ["a", "b"], not %v`, keys["targets"])
	}
	delete(keys, "targets")
	config, err := decodeTyped(types, "move", keys)
	return Jointly(config, names[0], names[1:]...), err
}

// encodeTargets adds the key target, or targets.
func (s MoveSpec) encodeTargets(keys map[string]Param) {
	var names []Param
	for _, name := range s.Targets() {
		names = append(names, Text(name))
	}
	if len(names) == 1 {
		keys["target"] = names[0]
	} else {
		keys["targets"] = List(names...)
	}
}
