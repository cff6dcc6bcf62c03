// Package admin serves the policy editor on Gin: a JSON API, and a web page that uses it.
// Package httpadmin serves the same editor without Gin.
//
// The editor is itself authorized by Sekisho. "policy, Watch" in a domain shows the rows and history within it.
// "policy, Edit" lets the caller change those rows. Unless they hold it in "*", they can give only what they hold themselves.
// docs/policy-editing.md has the rules.
//
// The API's reference is api/openapi.yaml, under the group where the editor is mounted.
//
// # Rare cases
//
// Roles can include other roles, up to 10 deep. An editor who holds a role near that limit
// cannot grant it if it includes further roles that the limit keeps from them.
//
// Under a model of your own, the editor may be unable to prove that a change stays within the caller's rights.
// The change then takes "policy, Edit" in "*". Some models make this so for many rows:
//
//   - Under regexMatch, every value counts as a pattern. So does every value if the matcher
//     calls one of your own functions, or reads a further field of the row.
//   - If DomainMatching is another function than util.KeyMatch, any grant may count outside its domain.
//   - If the model has both domainOf and patterns of domains, any row may count outside its domain.
//   - Under a clause such as || r.sub == "root", any deny row counts outside its domain.
//     Casbin lets every deny row match root, so a deny in one domain stops root in all of them.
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
	// LookupNames returns the names to show for some people. It should leave out those that it does not know:
	// the editor warns of rows for them. The editor's lint asks for 1,000 people at a time.
	// If LookupNames is nil or fails, people are shown as their subjects, such as user:7.
	LookupNames func(ctx context.Context, caller sekisho.Subject, people []sekisho.Subject) (map[sekisho.Subject]string, error)
	// SearchPeople returns at most limit people whose names contain text, which may be empty.
	// Anyone who may watch a domain can call it, so return only people whom the caller may know of.
	//
	// It is called with the text as typed, and then with up to three other forms of it, such as katakana for hiragana.
	// If SearchPeople is nil or fails, pickers offer only the subjects that rows already name.
	SearchPeople func(ctx context.Context, caller sekisho.Subject, text string, limit int) ([]Person, error)
	// TrustedOrigins are other sites, such as "https://tools.example.com", whose pages may call the API.
	// Such a page can do all that its visitor can. Any other cross-site request gets a 403.
	// Clients such as curl are not affected, and need no CSRF token.
	TrustedOrigins []string
	// DomainEditors lets "policy, Watch" and "policy, Edit" count in single domains under a model of your own.
	// Without it, only holders in "*" get in under such a model. The model must be one that lists can use.
	// The default model does not need this option.
	//
	// Look through your rows first. With wildcards, "p, admin, tenant:1, *, *" then makes an editor in tenant:1.
	// Once kinds are declared, a row whose domain is not spelled kind:id makes no editor, and shows in nobody's rights.
	DomainEditors bool
	// Labels are the page's words for your kinds, roles and operations, by language: "en" or "ja". See [httpadmin.Labels].
	Labels map[string]Labels
}

// Person is someone in your application's directory of users.
type Person struct {
	Subject sekisho.Subject
	Name    string
}

// Labels are the page's words for the application's names, in one language. Its fields
// Kinds, Roles, Operations, Objects and Actions each map a name to its [Label].
type Labels = httpadmin.Labels

// Label is the Name by which to call something, and a sentence of Description. Either may be empty.
type Label = httpadmin.Label

// Mount serves the web page at the root of group, and the API under api/. The group may have any prefix.
// The guard identifies callers, and the routes pass its audit. The page cannot be shown in a frame.
//
// Mount refuses a model that would let in the wrong people, such as one with a clause that holds for anyone.
// It tests the model with made-up names and rows, so your matcher's own functions may be called with those.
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
