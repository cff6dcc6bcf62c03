package editor

import (
	"context"
	"slices"
	"strings"
	"unicode"

	"github.com/sekisho-go/sekisho/adapter"
	"github.com/sekisho-go/sekisho/internal/base/textmatch"
	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

const (
	// maxLabelMatches is how many domains of a kind, and how many people, a search for rows finds by their labels.
	maxLabelMatches = 1000
	// maxTitleWords is how many words of a search are tried as the title of the domain that a thing lies in.
	maxTitleWords = 8
)

// holdsText returns a test for the names that hold a text, or whose label as a role does.
func (v *view) holdsText(text string) func(name string) bool {
	text, roles := textmatch.Fold(text), v.labels().Roles
	return func(name string) bool {
		return text == "" || strings.Contains(textmatch.Fold(name), text) || strings.Contains(textmatch.Fold(roles[name].Name), text)
	}
}

// matching returns, sorted, the names that hold a text.
func (v *view) matching(names map[string]bool, text string) []string {
	holds := v.holdsText(text)
	var found []string
	for name := range names {
		if holds(name) {
			found = append(found, name)
		}
	}
	slices.SortFunc(found, compareNames)
	return found
}

// finder returns a test for the values that hold a text, and for the places and people whose labels do.
func (v *view) finder(ctx context.Context, text string) (func(value string) bool, error) {
	labelled, holds := map[string]bool{}, v.holdsText(text)
	if text == "" {
		return holds, nil
	}
	for _, kind := range kept(v.checker.Kinds(), func(kind *schema.Kind) bool { return v.isDomain(kind) && !v.domainless() || v.things[kind.Name] }) {
		things, err := v.searchWithTitles(ctx, kind, text, maxLabelMatches)
		if err != nil {
			return nil, err
		}
		for _, thing := range things {
			labelled[thing.Name] = true
		}
	}
	for _, person := range v.searchPeople(ctx, text, maxLabelMatches) {
		labelled[person.Subject] = true
	}
	return func(value string) bool { return value != "" && (labelled[value] || holds(value)) }, nil
}

func foundIn(row adapter.Row, finds func(value string) bool) bool {
	row = row.WithoutEnd()
	return slices.ContainsFunc(row.Values[:], finds)
}

// searchPeople asks the host, which may compare exactly, for each usual form of a text. Like namePeople it does without if that fails.
func (v *view) searchPeople(ctx context.Context, text string, limit int) (people []Person) {
	if v.editor.Search == nil {
		return nil
	}
	for _, form := range textmatch.Forms(text) {
		found, err := v.editor.Search(ctx, v.caller, form, limit)
		if err != nil {
			v.checker.Logger().WarnContext(ctx, "sekisho: searching for people failed", "error", err)
			break
		}
		if people = append(people, kept(found, func(p Person) bool { return !slices.Contains(people, p) })...); len(people) >= limit {
			break
		}
	}
	return people
}

// domainAround returns the nearest kind of domain around a kind that is none, or nil.
func (v *view) domainAround(kind *schema.Kind) *schema.Kind {
	if v.isDomain(kind) {
		return nil
	}
	for kind != nil && !kind.Domain {
		kind = kind.Parent
	}
	return kind
}

// searchWithTitles also finds the things that are no domains by the title of their domain, with or without some of their own after it.
func (v *view) searchWithTitles(ctx context.Context, kind *schema.Kind, text string, limit int) ([]*Name, error) {
	found, err := v.search(ctx, kind, text, watchAction, limit)
	outer := v.domainAround(kind)
	if err != nil || outer == nil || text == "" || slices.ContainsFunc(kind.Levels(), func(level *schema.Kind) bool { return level.Fetch != nil }) {
		return found, err
	}
	// Each cut is tried in turn. Once no title holds the words so far, none holds more of them.
	for end, words := 0, 0; end < len(text) && words < maxTitleWords && len(found) < limit; words++ {
		end = len(text) - len(strings.TrimLeftFunc(strings.TrimLeftFunc(text[end:], unicode.IsSpace), func(r rune) bool { return !unicode.IsSpace(r) }))
		around, err := v.search(ctx, outer, text[:end], watchAction, maxLabelMatches)
		if err != nil || len(around) == 0 {
			return found, err
		}
		rest := strings.TrimLeftFunc(text[end:], func(r rune) bool { return unicode.IsSpace(r) || r == '›' })
		inside, err := v.search(ctx, kind, rest, watchAction, limit, mapped(around, func(name *Name) string { return name.Name })...)
		if err != nil {
			return nil, err
		}
		have := setOf(mapped(found, func(name *Name) string { return name.Name }))
		found = append(found, kept(inside, func(name *Name) bool { return !have[name.Name] })...)
	}
	return first(found, limit), nil
}
