package draft

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// maxLevels keeps a check's joins well within what each database allows.
const maxLevels = 12

// usable reports whether a declaration can spell the reference.
func (r reference) usable() bool { return len(r.columns) == 1 && r.to != nil && r.to.kind != nil }

// through returns the target's column, or "" for its key.
func (r reference) through() string {
	if key := r.to.kind.KeyColumn; r.referenced == key || strings.EqualFold(r.referenced, key) && !r.to.has(r.referenced) {
		return ""
	}
	return r.referenced
}

func (t *table) has(column string) bool {
	return slices.ContainsFunc(t.columns, func(c *schema.Column) bool { return c.Name == column })
}

// sorted returns a table's references to itself, to people, and to anything else. It leaves out a key that is declared twice.
func (d *drafter) sorted(t *table) (above, people, parents []reference) {
	for i, r := range t.references {
		switch {
		case slices.ContainsFunc(t.references[:i], func(other reference) bool { return other.target == r.target && slices.Equal(other.columns, r.columns) }):
		case r.to == t:
			above = append(above, r)
		case r.to != nil && r.to == d.people:
			people = append(people, r)
		default:
			parents = append(parents, r)
		}
	}
	return above, people, parents
}

// soleKey returns the foreign key among some references, if there is just one and it is usable.
func soleKey(references []reference) (reference, bool) {
	keys := slices.DeleteFunc(slices.Clone(references), func(r reference) bool { return r.guessed })
	if len(keys) != 1 {
		return reference{}, false
	}
	return keys[0], keys[0].usable()
}

// link gives each kind its parent and its nest, where the foreign keys leave no choice.
func (d *drafter) link(ctx context.Context) {
	parentOf := map[*table]*table{}
	for _, t := range d.tables {
		_, _, parents := d.sorted(t)
		if r, ok := soleKey(parents); ok && t.kind != nil {
			parentOf[t] = r.to
		}
	}
	for _, t := range d.tables {
		if t.kind == nil {
			continue
		}
		above, _, parents := d.sorted(t)
		d.choose(ctx, t, above, "", func(k *schema.Kind, r reference) { k.NestColumn, k.NestReferenced = r.columns[0], r.through() })
		d.choose(ctx, t, parents, obstacle(t, parentOf), func(k *schema.Kind, r reference) {
			k.Parent, k.ParentColumn, k.Referenced = r.to.kind, r.columns[0], r.through()
		})
	}
}

// obstacle says why a table cannot have its one parent, whatever the columns are.
func obstacle(t *table, parentOf map[*table]*table) string {
	path := []string{t.name}
	for at := parentOf[t]; at != nil && !slices.Contains(path[1:], at.name); at = parentOf[at] {
		if path = append(path, at.name); at == t {
			return "the foreign keys form a cycle, " + strings.Join(path, " → ")
		}
	}
	if len(path) > maxLevels {
		return fmt.Sprintf("it lies more than %d tables deep", maxLevels)
	}
	return ""
}

// choose declares the one foreign key among some references, or else asks about them.
func (d *drafter) choose(ctx context.Context, t *table, references []reference, objection string, declare func(*schema.Kind, reference)) {
	var choices []string
	for _, r := range references {
		if !r.usable() {
			t.ask(r.whyUnusable())
			continue
		}
		r.to.kind.Domain = true
		if choice := r.declaration(t); r.guessed {
			choices = append(choices, choice+"  # no foreign key says so")
		} else {
			choices = append(choices, choice)
		}
	}
	r, sole := soleKey(references)
	if sole && objection == "" {
		objection = d.try(ctx, t, func(k *schema.Kind) { declare(k, r) })
	}
	switch {
	case sole && objection != "":
		t.ask("This is left out, since "+objection+".", r.declaration(t))
	case sole && len(choices) > 1:
		t.ask("Or does it lie in another of these? Keep one at most.", slices.DeleteFunc(choices, func(c string) bool { return c == r.declaration(t) })...)
	case !sole && len(choices) > 1:
		t.ask("Which of these does it lie in? Keep one at most.", choices...)
	case !sole && len(choices) == 1:
		t.ask("Does it lie in this?", choices...)
	}
}

func (r reference) whyUnusable() string {
	columns := strings.Join(r.columns, ", ")
	if len(r.columns) > 1 {
		return fmt.Sprintf("Its foreign key (%s) to %s has several columns. A parent must be named by one.", columns, r.target)
	}
	return fmt.Sprintf("Its column %s refers to %s, which is no kind here.", columns, r.target)
}

func (r reference) declaration(t *table) string {
	if r.to == t {
		return nests(r.columns[0], r.through())
	}
	return "in: " + link(r.to.kind, r.columns[0], r.through())
}
