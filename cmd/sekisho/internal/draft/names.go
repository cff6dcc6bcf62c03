package draft

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/jinzhu/inflection"

	"github.com/sekisho-go/sekisho/internal/tables/schema"
)

// What applications call things. Each list starts with the likeliest.
var (
	labelNames    = []string{"title", "display_name", "full_name", "name", "subject", "label", "username", "nickname", "login", "slug"}
	loginNames    = []string{"email", "login", "username", "user_email", "user_login", "mail"}
	deletionNames = []string{"deleted_at", "deleted_on", "discarded_at", "is_deleted", "deleted", "deleted_flag", "delete_flag", "delete_flg", "del_flag", "del_flg", "del"}
	peopleNames   = []string{"user", "person", "employee", "staff", "member", "account"}
	ownerNames    = []string{"user_id", "owner_id", "author_id", "creator_id", "assignee_id", "created_by"}
	levelNames    = []string{"role", "role_id", "level", "access_level", "permission"}
	deletionWord  = regexp.MustCompile(`(^|_)(del|deleted?|trashed|removed)(_|$)`)
	memberTable   = regexp.MustCompile(`(?i)member|user|collaborator|participant|share`)
)

var (
	wordStart  = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	separators = regexp.MustCompile(`[^\pL\pN]+`)
)

// snake spells OrderItems and "order items" as order_items.
func snake(name string) string {
	return strings.Trim(separators.ReplaceAllString(strings.ToLower(wordStart.ReplaceAllString(name, "${1}_$2")), "_"), "_")
}

func (t *table) singular() string { return inflection.Singular(snake(t.name)) }

// kindName keeps clear of the objects that the policy page and the API ask about.
func (d *drafter) kindName(t *table) string {
	taken := func(name string) bool {
		return name == "policy" || name == "decision" || slices.ContainsFunc(d.tables, func(other *table) bool { return other.kind != nil && other.kind.Name == name })
	}
	name := t.singular()
	if name == "" || taken(name) {
		name = snake(t.name)
	}
	if strings.IndexFunc(name, unicode.IsLetter) != 0 {
		name = "table_" + name
	}
	return unused(name, taken)
}

func unused(name string, taken func(string) bool) string {
	free := name
	for n := 2; taken(free); n++ {
		free = name + "_" + strconv.Itoa(n)
	}
	return free
}

// deletions returns the columns that may mark deleted rows: those with a usual name, or else with a hint of one.
func (t *table) deletions() (columns []*schema.Column, usual bool) {
	for _, name := range deletionNames {
		if column := t.column(anyColumn, name); column != nil {
			columns = append(columns, column)
		}
	}
	if len(columns) > 0 {
		return columns, true
	}
	return slices.DeleteFunc(slices.Clone(t.columns), func(c *schema.Column) bool { return !deletionWord.MatchString(snake(c.Name)) }), false
}

// findPeople takes a table such as accounts or wp_users for people only if it has something to sign in by.
func (d *drafter) findPeople() *table {
	for _, word := range peopleNames {
		for _, test := range []func(*table) bool{
			func(t *table) bool { return t.singular() == word && (word == "user" || t.login() != nil) },
			func(t *table) bool { return strings.HasSuffix(t.singular(), "_"+word) && t.login() != nil },
		} {
			if found := first(d.tables, func(t *table) bool { return t.kind != nil && test(t) }); found != nil {
				return found
			}
		}
	}
	return nil
}

func (t *table) login() *schema.Column { return t.column((*schema.Column).Textual, loginNames...) }

// guessReferences adds the columns that are named like a foreign key, and have none.
func (d *drafter) guessReferences(t *table) {
	for _, c := range t.columns {
		if t.kind != nil && c.Name == t.kind.KeyColumn || schema.CheckColumn(c.Name) != nil ||
			slices.ContainsFunc(t.references, func(r reference) bool { return slices.Contains(r.columns, c.Name) }) {
			continue
		}
		name := snake(c.Name)
		to := first(d.tables, func(other *table) bool { return other.kind != nil && name == other.singular()+"_id" })
		switch {
		case to != nil:
		case name == "parent_id" && t.kind != nil:
			to = t
		case slices.Contains(ownerNames, name):
			to = d.people
		}
		if to != nil {
			t.references = append(t.references, reference{columns: []string{c.Name}, target: to.name, to: to, guessed: true})
		}
	}
}
