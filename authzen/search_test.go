package authzen_test

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gorm.io/gorm"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/authzen"
	"github.com/sekisho-go/sekisho/internal/testdb"
	"github.com/sekisho-go/sekisho/middleware"
	"github.com/sekisho-go/sekisho/sekishotest"
)

const nothing = `{"page":{"next_token":"","count":0},"results":[]}`

type searchPage struct {
	Page struct {
		NextToken string `json:"next_token"`
		Count     int
	}
	Context struct{ Error struct{ Message string } }
	Results []struct{ ID, Name string }
}

func (s *service) search(sought string, members ...string) searchPage {
	s.t.Helper()
	return decode[searchPage](s.t, s.ok("search/"+sought, obj(members...)))
}

// all follows a search to its end.
func (s *service) all(sought string, members []string, limit int) (found []string, pages int) {
	s.t.Helper()
	for token := ""; pages == 0 || token != ""; pages++ {
		page := s.search(sought, append(slices.Clone(members), fmt.Sprintf(`"page":{"limit":%d,"token":%q}`, limit, token))...)
		if len(page.Results) > limit || page.Page.Count != len(page.Results) || pages > 100 {
			s.t.Fatalf("page %d of %s is %+v", pages, members, page)
		}
		for _, result := range page.Results {
			found = append(found, result.ID+result.Name)
		}
		token = page.Page.NextToken
	}
	return found, pages
}

func (s *service) wantFound(sought string, members []string, want ...string) {
	s.t.Helper()
	if got, _ := s.all(sought, members, 2); !slices.Equal(got, want) {
		s.t.Errorf("%s search %s\n got %q\nwant %q", sought, members, got, want)
	}
}

func TestSearchesAnswerInTheSpecificationsShape(t *testing.T) {
	s := newService(t, authzen.Config{})
	// The sought part's identifier is ignored, whatever it holds.
	s.wantBody("search/subject", obj(`"subject":{"type":"user","id":7}`, act("comic.update"), res("comic", "2")),
		`{"page":{"next_token":"","count":2},"results":[{"type":"user","id":"5"},{"type":"user","id":"9"}]}`)
	s.wantBody("search/resource", obj(user("7"), act("episode.read"), res("episode", "21")),
		`{"page":{"next_token":"","count":2},"results":[{"type":"episode","id":"11"},{"type":"episode","id":"12"}]}`)
	s.wantBody("search/action", obj(user("5"), `"action":1`, res("episode", "21")),
		`{"page":{"next_token":"","count":2},"results":[{"name":"episode.read"},{"name":"episode.update"}]}`)
}

func TestSearchesFindExactlyWhatEvaluationAllows(t *testing.T) {
	users := []string{"5", "7", "8", "9", "editor", "shop"}
	kinds := []struct {
		name                string
		ids, names, changes []string
	}{
		{"comic", []string{"1", "2", "3", "4", "99"}, []string{"Edit", "Watch", "comic.delete", "comic.read", "comic.update"}, []string{
			change("comic.update", `{"title":"x"}`), change("comic.update", `{"official":true}`), change("Edit", `{"official":true}`),
			change("comic.update", `{"department_id":1}`), change("comic.update", `{"department_id":2}`),
			change("comic.update", `{"department_id":99}`), change("comic.update", `{"department_id":null}`),
		}},
		{"episode", []string{"11", "12", "21", "31", "41", "91"}, []string{"Edit", "Publish", "Watch", "episode.read", "episode.update", "free_viewing_term.create"}, nil},
	}
	testdb.Each(t, func(t *testing.T, db *gorm.DB) {
		s := newServiceOn(t, db, authzen.Config{AllowBareActions: true})
		answers, allows := map[string]bool{}, 0
		keep := func(keys []string, ask func(key string) string) []string {
			return slices.DeleteFunc(slices.Clone(keys), func(key string) bool {
				body := ask(key)
				if _, ok := answers[body]; !ok {
					if answers[body] = s.ok("evaluation", body) == yes; answers[body] {
						allows++
					}
				}
				return !answers[body]
			})
		}
		for _, kind := range kinds {
			actions := slices.Clone(kind.changes)
			for _, name := range kind.names {
				actions = append(actions, act(name))
			}
			for _, action := range actions {
				for _, who := range users {
					s.wantFound("resource", []string{user(who), action, anyOf(kind.name)},
						keep(kind.ids, func(id string) string { return obj(user(who), action, res(kind.name, id)) })...)
				}
				for _, id := range kind.ids {
					s.wantFound("subject", []string{anyUser, action, res(kind.name, id)},
						keep(users, func(who string) string { return obj(user(who), action, res(kind.name, id)) })...)
				}
			}
			for _, who := range users {
				for _, id := range kind.ids {
					s.wantFound("action", []string{user(who), res(kind.name, id)},
						keep(kind.names, func(name string) string { return obj(user(who), act(name), res(kind.name, id)) })...)
				}
			}
		}
		if allows < 100 || allows > len(answers)-100 {
			t.Errorf("%d of %d evaluations allow, too one-sided to prove much", allows, len(answers))
		}
	})
}

func TestAPageIs100ByDefaultAndNeverPastTheLimit(t *testing.T) {
	s := newService(t, authzen.Config{MaxPage: 150})
	addComics(t, s.db, 2, 5, 300)
	ask := []string{user("9"), act("comic.read"), anyOf("comic")}
	for page, want := range map[string]int{`null`: 100, `{}`: 100, `{"limit":0}`: 100, `{"limit":151}`: 150, `{"limit":99999999999999999999999}`: 150} {
		if got := s.search("resource", append(ask, `"page":`+page)...); len(got.Results) != want || got.Page.NextToken == "" {
			t.Errorf("page %s: got %d results and the token %q, want %d and a token", page, len(got.Results), got.Page.NextToken, want)
		}
	}
	found, pages := s.all("resource", ask, 100)
	if len(found) != 300 || pages != 3 {
		t.Fatalf("got %d results on %d pages, want 300 on 3", len(found), pages)
	}
	for i, id := range found {
		if id != strconv.Itoa(i+1) {
			t.Fatalf("result %d is %s", i+1, id)
		}
	}
}

func TestASearchWithAChangeGoesOnPastManyRefusals(t *testing.T) {
	s := newService(t, authzen.Config{})
	addComics(t, s.db, 2, 5, 10_500)
	addComics(t, s.db, 1, 10_501, 10_501)
	if _, err := s.authz.Apply(t.Context(), sekisho.Change{Add: []sekisho.Row{sekisho.Grant("user:8", "editor", "department:2")}}); err != nil {
		t.Fatal(err)
	}
	found, pages := s.all("resource", []string{user("8"), change("comic.update", `{"official":true}`), anyOf("comic")}, 100)
	if want := []string{"1", "3", "10501"}; !slices.Equal(found, want) || pages != 2 {
		t.Errorf("got %q on %d pages, want %q on 2", found, pages, want)
	}
}

func TestATokenServesOnlyItsOwnSearch(t *testing.T) {
	s := newService(t, authzen.Config{})
	subject, action, resource, context := user("9"), act("comic.update"), anyOf("comic"), `"context":{"a":1,"b":2}`
	token := s.search("resource", subject, action, resource, context, `"page":{"limit":1}`).Page.NextToken
	page := fmt.Sprintf(`"page":{"token":%q}`, token)

	// Another instance, another order of members, an unknown one, and the limit left out.
	other := mount(t, s.authz, middleware.Config{}, authzen.Config{})
	if got := other.search("resource", page, `"context":{"b":2,"a":1}`, `"x":1`, resource, action, subject); len(got.Results) != 1 || got.Results[0].ID != "2" {
		t.Errorf("the second page is %+v", got)
	}
	for _, body := range []string{
		obj(user("8"), action, resource, context, page),
		obj(subject, act("comic.read"), resource, context, page),
		obj(subject, change("comic.update", `{"title":"x"}`), resource, context, page),
		obj(subject, action, anyOf("episode"), context, page),
		obj(subject, action, resource, `"context":{"a":1}`, page),
		obj(subject, action, resource, context, fmt.Sprintf(`"page":{"token":%q,"properties":{"sort":1}}`, token)),
		obj(subject, action, resource, context, fmt.Sprintf(`"page":{"token":%q}`, token[:len(token)-2])),
		obj(subject, action, resource, context, `"page":{"token":"e30"}`),
		obj(subject, action, resource, context, `"page":{"token":"?"}`),
		obj(subject, action, resource, context, `"page":{"token":1}`),
	} {
		s.wantRefusal("search/resource", body, http.StatusBadRequest, "page.token")
	}
	s.wantRefusal("search/subject", obj(subject, action, res("comic", "1"), context, page), http.StatusBadRequest, "page.token")
	s.wantRefusal("search/resource", obj(subject, action, resource, context, fmt.Sprintf(`"page":{"token":%q,"limit":2}`, token)), http.StatusBadRequest, "began with 1")
}

func TestBadSearchesAreRefused(t *testing.T) {
	s := newService(t, authzen.Config{})
	action := act("comic.read")
	for _, c := range []struct{ sought, body, cause string }{
		{"subject", obj(anyUser, res("comic", "1")), "action is required"},
		{"subject", obj(anyUser, action, anyOf("comic")), "resource.id is required"},
		{"subject", obj(`"subject":{}`, action, res("comic", "1")), "subject.type is required"},
		{"subject", obj(anyUser, change("comic.update", `{"x":1}`), res("comic", "99")), `"x"`},
		{"resource", obj(action, anyOf("comic")), "subject is required"},
		{"resource", obj(anyUser, action, anyOf("comic")), "subject.id is required"},
		{"resource", obj(user("nobody"), change("comic.update", `{"x":1}`), anyOf("comic")), `"x"`},
		{"resource", obj(user("nobody"), change("comic.update", `{"department_id":"two"}`), anyOf("comic")), "two"},
		{"action", obj(user("7")), "resource is required"},
		{"action", obj(anyUser, res("comic", "1")), "subject.id is required"},
		{"action", obj(user("7"), res("comic", "1"), `"page":1`), "page must be an object"},
	} {
		s.wantRefusal("search/"+c.sought, c.body, http.StatusBadRequest, c.cause)
	}
	for _, limit := range []string{"-1", "1.5", `"1"`, "true", "99999999999999999999999.5"} {
		s.wantRefusal("search/action", obj(user("7"), res("comic", "1"), `"page":{"limit":`+limit+`}`), http.StatusBadRequest, "page.limit")
	}
}

func TestASearchForSomethingUnknownFindsNothingAndSaysWhy(t *testing.T) {
	s := newService(t, authzen.Config{})
	team, action := `"subject":{"type":"team","id":"night"}`, act("comic.read")
	for _, c := range []struct{ sought, body, cause string }{
		{"subject", obj(team, action, res("comic", "2")), "team"},
		{"subject", obj(anyUser, action, res("comic", "two")), "two"},
		{"subject", obj(anyUser, act("Edit"), res("comic", "2")), "Edit"},
		{"resource", obj(team, action, anyOf("comic")), "team"},
		{"resource", obj(user("9"), action, anyOf("ship")), "ship"},
		{"action", obj(team, res("comic", "2")), "team"},
		{"action", obj(user("9"), res("ship", "2")), "ship"},
		{"action", obj(user("9"), res("department", "two")), "two"},
	} {
		body := s.ok("search/"+c.sought, c.body)
		if !strings.HasSuffix(body, `"results":[]}`) || !strings.Contains(decode[searchPage](t, body).Context.Error.Message, c.cause) {
			t.Errorf("%s search %s: got %s", c.sought, c.body, body)
		}
	}
}

func TestASearchThatTheModelCannotExpressIsAnError(t *testing.T) {
	db := testdb.SQLite(t)
	seed(t, db)
	model := strings.Replace(keyMatchModel, "m = ", `m = r.sub != "nobody" && `, 1)
	authz := sekishotest.New(t, db, sekisho.Config{Operations: operations, Model: model}, policy)
	s := mount(t, authz, middleware.Config{}, authzen.Config{AllowBareActions: true})
	ask := obj(user("7"), act("comic.read"), res("comic", "1"))
	s.wantBody("evaluation", ask, yes)
	for _, sought := range []string{"subject", "resource", "action"} {
		s.wantRefusal("search/"+sought, ask, http.StatusNotImplemented, "use evaluations")
	}
	// Declared operations can be tried one by one under any model.
	mount(t, authz, middleware.Config{}, authzen.Config{}).wantFound("action", []string{user("7"), res("comic", "1")}, "comic.delete", "comic.read", "comic.update")
}

func TestSearchesUnderAnOrdinaryModel(t *testing.T) {
	db := testdb.SQLite(t)
	seed(t, db)
	model := strings.NewReplacer("r.act == p.act", `(r.act == p.act || p.act == "*")`, "p = sub, dom, obj, act", "p = sub, dom, obj, act, eft",
		"allow))", "allow)) && !some(where (p.eft == deny))").Replace(sekisho.DefaultModel())
	s := mount(t, sekishotest.New(t, db, sekisho.Config{Operations: operations, Model: model, SignedIn: "members"}, `
		p, user:shop, *, decision, Watch, allow
		p, user:7, *, comic, *, allow
		p, user:7, comic:2, comic, *, deny
		p, user:8, comic:1, comic, Edit, allow
		p, members, comic:2, comic, Watch, allow
	`), middleware.Config{}, authzen.Config{AllowBareActions: true})
	s.wantFound("subject", []string{anyUser, act("comic.update"), res("comic", "1")}, "7", "8")
	s.wantFound("resource", []string{user("8"), act("comic.read"), `"resource":{"type":"comic"}`}, "2")
	s.wantFound("action", []string{user("7"), res("comic", "1")}, "Edit", "Watch", "comic.delete", "comic.read", "comic.update")
	// The result for all users would take in user 7.
	s.wantRefusal("search/subject", obj(anyUser, act("comic.read"), res("comic", "2")), http.StatusNotImplemented, "use evaluations")
}

func TestAModelThatCannotTellTheCallersRightIsRefused(t *testing.T) {
	model := "[request_definition]\nr = sub, act\n[policy_definition]\np = sub, act\n[policy_effect]\ne = some(where (p.eft == allow))\n" +
		"[matchers]\nm = r.sub == p.sub && r.act == p.act"
	guard := middleware.New(sekishotest.New(t, nil, sekisho.Config{Model: model}, ""), func(*gin.Context) (string, error) { return "7", nil }, middleware.Config{})
	if err := authzen.Mount(&gin.New().RouterGroup, guard, authzen.Config{}); !errors.Is(err, sekisho.ErrMisuse) {
		t.Errorf("got %v", err)
	}
}
