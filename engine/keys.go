package engine

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/wishbone/wishbone/internal/base/suggest"
)

// Decode returns a copy of the config prototype with the given keys set. This is
// how a spec's tables become configs.
//
// A field takes part if it has a tag `toml:"key"`. It may be a string, bool, int,
// int64, float64 or [Param], or a pointer to, slice of or string-keyed map of
// these. The tag `toml:"key,positive"` refuses numbers that are not above zero,
// for fields whose zero value means "the default". A map[string]Param field
// tagged `toml:",rest"` takes all other keys; without one, an unknown key is an
// error.
func Decode[C any](prototype C, keys map[string]Param) (C, error) {
	original := reflect.ValueOf(prototype)
	source := reflect.Indirect(original)
	if source.Kind() != reflect.Struct {
		return prototype, fmt.Errorf("a config must be a struct, not %T", prototype)
	}
	config := reflect.New(source.Type()).Elem()
	config.Set(source)
	fields := fieldsOf(config)
	rest := map[string]Param{}
	for _, key := range sortedKeys(keys) {
		f, ok := fields[key]
		if !ok || key == "" {
			rest[key] = keys[key]
			continue
		}
		if x, ok := keys[key].Number(); ok && f.option == "positive" && !(x > 0) {
			return prototype, KeyErrorf(key, "must be above 0, not %v", keys[key])
		}
		if err := assign(f.value, keys[key], f.option == "loose"); err != nil {
			return prototype, &SpecError{Key: key, Err: err}
		}
	}
	if f, ok := fields[""]; ok && f.value.Type() == reflect.TypeOf(rest) {
		f.value.Set(reflect.ValueOf(rest))
	} else if len(rest) > 0 {
		return prototype, unknownKey(sortedKeys(rest)[0], sortedKeys(fields))
	}
	if original.Kind() == reflect.Pointer {
		config = config.Addr()
	}
	decoded, _ := config.Interface().(C) // it has the prototype's type
	return decoded, nil
}

var errUnknownKey = errors.New("unknown key")

func unknownKey(key string, valid []string) error {
	return KeyErrorf(key, "%w; %s", errUnknownKey, suggest.Hint(key, valid))
}

type field struct {
	value  reflect.Value
	option string
}

func fieldsOf(config reflect.Value) map[string]field {
	fields := map[string]field{}
	for _, f := range reflect.VisibleFields(config.Type()) {
		tag, ok := f.Tag.Lookup("toml")
		if !ok || tag == "-" || !f.IsExported() {
			continue
		}
		if value, err := config.FieldByIndexErr(f.Index); err == nil {
			key, option, _ := strings.Cut(tag, ",")
			fields[key] = field{value, option}
		}
	}
	return fields
}

// assign stores p in dst. With loose, numbers and flags may stand for text.
func assign(dst reflect.Value, p Param, loose bool) error {
	if dst.Type() == reflect.TypeOf(p) {
		dst.Set(reflect.ValueOf(p))
		return nil
	}
	x, isNumber := p.Number()
	switch dst.Kind() {
	case reflect.String:
		s, ok := p.Text()
		if _, isBool := p.value.(bool); loose && (isNumber || isBool) {
			s, ok = p.String(), true
		}
		if !ok {
			return fmt.Errorf("must be text in quotes, not %v", p)
		}
		dst.SetString(s)
	case reflect.Bool:
		b, ok := p.value.(bool)
		if !ok {
			return fmt.Errorf("must be true or false, not %v", p)
		}
		dst.SetBool(b)
	case reflect.Int, reflect.Int64:
		n, ok := p.value.(int64)
		if !ok && isNumber && x == math.Trunc(x) && math.Abs(x) < 1<<53 {
			n, ok = int64(x), true
		}
		if !ok {
			return fmt.Errorf("must be a whole number, not %v", p)
		}
		dst.SetInt(n)
	case reflect.Float64:
		if !isNumber || math.IsNaN(x) {
			return fmt.Errorf("must be a number, not %v", p)
		}
		dst.SetFloat(x)
	case reflect.Pointer:
		dst.Set(reflect.New(dst.Type().Elem()))
		return assign(dst.Elem(), p, loose)
	case reflect.Slice:
		return assignList(dst, p, loose)
	case reflect.Map:
		return assignTable(dst, p, loose)
	default:
		return fmt.Errorf("a spec cannot set a field of type %s", dst.Type())
	}
	return nil
}

func assignList(dst reflect.Value, p Param, loose bool) error {
	items, ok := p.List()
	if !ok {
		return fmt.Errorf("must be a list in square brackets, not %v", p)
	}
	dst.Set(reflect.MakeSlice(dst.Type(), len(items), len(items)))
	for i, item := range items {
		if err := assign(dst.Index(i), item, loose); err != nil {
			return fmt.Errorf("item %d %w", i+1, err)
		}
	}
	return nil
}

func assignTable(dst reflect.Value, p Param, loose bool) error {
	keys, ok := p.value.(map[string]Param)
	if !ok {
		return fmt.Errorf("must be a table such as { name = value }, not %v", p)
	}
	dst.Set(reflect.MakeMap(dst.Type()))
	for _, key := range sortedKeys(keys) {
		item := reflect.New(dst.Type().Elem()).Elem()
		if err := assign(item, keys[key], loose); err != nil {
			return fmt.Errorf("%s %w", key, err)
		}
		dst.SetMapIndex(reflect.ValueOf(key), item)
	}
	return nil
}

// encode is the reverse of Decode. It leaves out fields that are zero, unless the prototype's are not.
func encode[C any](config, prototype C) map[string]Param {
	keys := map[string]Param{}
	source := reflect.Indirect(reflect.ValueOf(config))
	if source.Kind() != reflect.Struct {
		return keys
	}
	var defaults map[string]field
	if original := reflect.Indirect(reflect.ValueOf(prototype)); original.Kind() == reflect.Struct {
		defaults = fieldsOf(original)
	}
	for key, f := range fieldsOf(source) {
		if d, ok := defaults[key]; f.value.IsZero() && (!ok || d.value.IsZero()) {
			continue
		}
		p := encodeValue(f.value)
		if rest, ok := p.value.(map[string]Param); ok && key == "" {
			maps.Copy(keys, rest)
		} else if !p.IsZero() {
			keys[key] = p
		}
	}
	return keys
}

func encodeValue(v reflect.Value) Param {
	switch v.Kind() {
	case reflect.String:
		return Text(v.String())
	case reflect.Bool:
		return Param{v.Bool()}
	case reflect.Int, reflect.Int64:
		return Param{v.Int()}
	case reflect.Float64:
		return Number(v.Float())
	case reflect.Pointer:
		return encodeValue(v.Elem())
	case reflect.Slice:
		items := make([]Param, v.Len())
		for i := range items {
			items[i] = encodeValue(v.Index(i))
		}
		return Param{items}
	case reflect.Map:
		keys := map[string]Param{}
		for key, item := range v.Seq2() {
			keys[key.String()] = encodeValue(item)
		}
		return Param{keys}
	case reflect.Struct:
		p, _ := v.Interface().(Param)
		return p
	}
	return Param{}
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

func fieldsOfSettings() map[string]field { return fieldsOf(reflect.ValueOf(Settings{})) }
