package draft

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// suggestGrants returns table grants that the columns hint at. They stay comments, since a column that names a person may mean anything.
func (d *drafter) suggestGrants() (suggestions []openQuestion) {
	var names []string
	suggest := func(t *table, name, question string, person reference, role, domain string, asked conditions) {
		name = unused(name, func(name string) bool { return slices.Contains(names, name) })
		names = append(names, name)
		lines := []string{scalar(name) + ":", "  table: " + scalar(t.name), "  subject: {column: " + scalar(person.columns[0]) + "}", "  role: " + scalar(role), "  domain: " + domain}
		asked.requireLive(t)
		for _, line := range asked.declared() {
			lines = append(lines, "  "+line)
		}
		question = strings.Join(append([]string{question}, asked.remarks...), "\n")
		suggestions = append(suggestions, openQuestion{question, lines})
	}

	for _, t := range d.tables {
		_, people, parents := d.sorted(t)
		// A subject is named by the person's ID, and by no other column.
		people = slices.DeleteFunc(people, func(r reference) bool {
			return !r.usable() || r.through() != "" || schema.CheckColumn(r.columns[0]) != nil
		})
		parents = slices.DeleteFunc(parents, func(r reference) bool {
			return !r.usable() || slices.Contains(levelNames, snake(r.columns[0]))
		})
		switch {
		case t.columns == nil:
		case len(parents) == 1 && (t.kind == nil || memberTable.MatchString(t.name)):
			place := parents[0]
			for _, person := range people {
				if len(people) > 1 && actorWord.MatchString(snake(person.columns[0])) {
					continue
				}
				var asked conditions
				asked.requireMember(t)
				question := fmt.Sprintf("Does a row of %s make its %s a member of the %s?", t.name, person.columns[0], place.to.kind.Name)
				if level := t.column(anyColumn, levelNames...); level != nil {
					question += fmt.Sprintf("\nTo take the role from the column %s, write role: {column: %s, values: {VALUE: ROLE}}.", level.Name, scalar(level.Name))
				}
				suggest(t, snake(t.name), question, person, place.to.kind.Name+"_member", link(place.to.kind, place.columns[0], place.through()), asked)
			}
		case t.kind != nil:
			for _, person := range people {
				role := t.kind.Name + "_" + strings.TrimSuffix(snake(person.columns[0]), "_id")
				question := fmt.Sprintf("Does %s.%s give that person a role on the %s?", t.name, person.columns[0], t.kind.Name)
				suggest(t, role, question, person, role, link(t.kind, t.kind.KeyColumn, ""), conditions{})
			}
		}
	}
	return suggestions
}
