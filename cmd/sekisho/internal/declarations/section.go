package declarations

import (
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// section is the declarations of one sort, by name. Each is read when it is first
// needed, so they may name one another in any order.
type section[T any] struct {
	r    *reader
	sort string
	// read may return anything once the declaration is broken.
	read func(name string, node *yaml.Node) T

	names   []string
	members map[string]*member[T]
	reading []string // each names the next
	// unreadable says that the section has a mistake that explains any unknown name.
	unreadable bool
}

type member[T any] struct {
	entry
	place *place // nil until it is read
	done  bool
	made  T
}

func newSection[T any](r *reader, top fields, sort, key string, read func(string, *yaml.Node) T) *section[T] {
	s := &section[T]{r: r, sort: sort, read: read, members: map[string]*member[T]{}}
	node := top.get(key)
	if node == nil || isEmpty(node) {
		s.unreadable = slices.Contains(top.excused, key)
		return s
	}
	s.unreadable = node.Kind != yaml.MappingNode
	for _, e := range r.entries(node, key) {
		if name := r.name(e.key, "the key of each "+sort); name != "" {
			s.names, s.members[name] = append(s.names, name), &member[T]{entry: e}
		}
	}
	return s
}

// all returns the sound declarations, in the file's order.
func (s *section[T]) all() (sound []T) {
	for _, name := range s.names {
		if m := s.member(name); !m.place.broken {
			sound = append(sound, m.made)
		}
	}
	return sound
}

func (s *section[T]) member(name string) *member[T] {
	m := s.members[name]
	if m.place != nil {
		return m
	}
	outer := s.r.at
	m.place = &place{title: fmt.Sprintf("%s %q", s.sort, name), line: m.key.Line}
	s.r.at, s.r.places, s.reading = m.place, append(s.r.places, m.place), append(s.reading, name)
	m.made, m.done = s.read(name, m.value), true
	s.r.at, s.reading = outer, s.reading[:len(s.reading)-1]
	return m
}

// named is find for the name in a node, which may be nil.
func (s *section[T]) named(node *yaml.Node, what string) T {
	return s.find(s.r.name(node, what), node)
}

// find returns a sound declaration, or else breaks the one that is being read.
// A name of "" has had its mistake reported.
func (s *section[T]) find(name string, at *yaml.Node) (none T) {
	switch m := s.members[name]; {
	case name == "" || m == nil && (s.unreadable || s.r.mistakes.more):
	case m == nil:
		hint := ""
		if nearest, _ := Nearest(name, s.names); nearest != "" {
			hint = fmt.Sprintf("; the nearest is %.60q", nearest)
		}
		s.r.fail(at, "no %s is named %.60q%s", s.sort, name, hint)
	case m.place != nil && !m.done:
		cycle := s.reading[slices.Index(s.reading, name):]
		hint := ""
		if s.sort == "kind" && len(cycle) == 1 {
			hint = `; for a kind that lies in itself, use "nests"`
		}
		s.r.fail(at, "the %ss form a cycle: %.300q%s", s.sort, strings.Join(cycle, " → ")+" → "+name, hint)
	case !s.member(name).place.broken:
		return m.made
	}
	s.r.at.broken = true
	return none
}
