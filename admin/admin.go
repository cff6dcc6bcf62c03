// Package admin serves policy editing: a JSON API, and a web page over it.
//
// The editor is itself authorized by Sekisho. "policy, Watch" in a domain shows
// the rows and history within it, and "policy, Edit" lets one change them.
// Below "*", an editor can hand on only what they hold themselves.
//
// The API is described in OpenAPI at api/openapi.yaml under the mounted group.
// Package httpadmin serves the same editor with no Gin.
package admin

import (
	"context"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/admin/httpadmin"
	"github.com/sekisho-go/sekisho/httpguard"
	"github.com/sekisho-go/sekisho/internal/base/fault"
	"github.com/sekisho-go/sekisho/internal/rules"
	"github.com/sekisho-go/sekisho/middleware"
)

// Config tunes the editor. Its zero value is the safe default.
type Config struct {
	// LookupNames returns the names to show for some people, leaving out those it does not know.
	// If it is nil or fails, people are shown as their subjects.
	LookupNames func(ctx context.Context, caller sekisho.Subject, people []sekisho.Subject) (map[sekisho.Subject]string, error)
	// SearchPeople returns at most limit people whose names hold text, which may be empty. Everyone who
	// may watch a domain can call it, so it should return only people whom the caller may know of.
	// If it is nil or fails, pickers offer only the subjects that rows name.
	SearchPeople func(ctx context.Context, caller sekisho.Subject, text string, limit int) ([]Person, error)
	// TrustedOrigins are other sites, such as "https://tools.example.com", whose pages
	// may call the API. Such a page can do all that its visitor can.
	TrustedOrigins []string
	// DomainEditors lets "policy, Watch" and "policy, Edit" count in single domains under a model of
	// the host's own, as they always do under the default one. Without it only holders in "*" get in.
	// Look through the rows first: with wildcards, "p, admin, tenant:1, *, *" then makes an editor in tenant:1.
	// The model must be one that lists can use.
	DomainEditors bool
	// Labels are the page's words for kinds, roles and operations, by language: "en" or "ja".
	// Japanese falls back on English, and English on the names themselves.
	Labels map[string]Labels
}

// Person is someone in the host's directory.
type Person struct {
	Subject sekisho.Subject
	Name    string
}

// Labels are the page's words for the application's names, in one language. Its fields
// Kinds, Roles, Operations, Objects and Actions each map a name to its [Label].
type Labels = httpadmin.Labels

// Label is the Name by which to call something, and a sentence of Description. Either may be empty.
type Label = httpadmin.Label

// Mount serves the web page at group's root and the API under api/. Callers are identified by guard,
// whose audit the routes pass.
func Mount(group *gin.RouterGroup, guard *middleware.Guard, config Config) error {
	if group == nil || guard == nil {
		return fault.Misuse("admin.Mount needs a router group, and a guard with an authorizer")
	}
	handler, err := httpadmin.Handler("", rules.Lend[httpguard.Guard](guard), config.plain())
	if err != nil {
		return err
	}
	rules.Add(guard.Routes(group), "", rules.Added(handler.(*httpguard.Mux))...)
	return nil
}

func (c Config) plain() httpadmin.Config {
	plain := httpadmin.Config{LookupNames: c.LookupNames, TrustedOrigins: c.TrustedOrigins, DomainEditors: c.DomainEditors, Labels: c.Labels}
	if c.SearchPeople != nil {
		plain.SearchPeople = func(ctx context.Context, caller sekisho.Subject, text string, limit int) ([]httpadmin.Person, error) {
			found, err := c.SearchPeople(ctx, caller, text, limit)
			people := make([]httpadmin.Person, len(found))
			for i, person := range found {
				people[i] = httpadmin.Person(person)
			}
			return people, err
		}
	}
	return plain
}
