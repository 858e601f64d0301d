package protocol

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/wishbone/wishbone/engine"
)

// EncodeKeys writes a config's keys as a JSON object.
func EncodeKeys(keys map[string]engine.Param) (string, error) {
	object := make(map[string]param, len(keys))
	for key, p := range keys {
		object[key] = param{p}
	}
	text, err := json.Marshal(object)
	return string(text), err
}

// DecodeKeys is the reverse of [EncodeKeys].
func DecodeKeys(text string) (map[string]engine.Param, error) {
	var object map[string]param
	if err := json.Unmarshal([]byte(text), &object); err != nil {
		return nil, err
	}
	keys := make(map[string]engine.Param, len(object))
	for key, p := range object {
		keys[key] = p.Param
	}
	return keys, nil
}

// param keeps infinity a number, as 1e999, where a Param would make it text.
type param struct{ engine.Param }

func (p param) MarshalJSON() ([]byte, error) {
	if items, ok := p.List(); ok {
		return json.Marshal(append([]param{}, each(items, func(item engine.Param) param { return param{item} })...))
	}
	switch x, _ := p.Number(); {
	case math.IsInf(x, 1):
		return []byte("1e999"), nil
	case math.IsInf(x, -1):
		return []byte("-1e999"), nil
	}
	return p.Param.MarshalJSON()
}

func (p *param) UnmarshalJSON(text []byte) error {
	if text[0] == '[' {
		var items []param
		err := json.Unmarshal(text, &items)
		p.Param = engine.List(each(items, func(item param) engine.Param { return item.Param })...)
		return err
	}
	if x, _ := strconv.ParseFloat(string(text), 64); math.IsInf(x, 0) {
		p.Param = engine.Number(x)
		return nil
	}
	return p.Param.UnmarshalJSON(text)
}
