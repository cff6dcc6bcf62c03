package main

import (
	"fmt"
	"strings"
	"testing"
	"time"
)

func TestAnOpenTermPutsAnEpisodeOnTheShelf(t *testing.T) {
	eachDemo(t, func(d *demo) {
		d.lists("", "shelf", "[11]")
		d.lists("nobody", "shelf", "[11]")
		d.lists("5", "shelf", "[11 21 22]")
		d.lists("5", "shelf?after=11&limit=1", "[21]")
		d.expect("", "GET shelf/11", "", 200, `{"id":11,"comic_id":1,"title":"第1話 通行手形"}`)
		d.expect("", "GET shelf/999", "", 401, d.expect("", "GET shelf/12", "", 401, "").body)
		d.expect("5", "GET shelf/999", "", 403, d.expect("5", "GET shelf/12", "", 403, "").body)
		d.expect("", "GET shelf/011", "", 400, "")
		d.expect("", "GET shelf?limit=1001", "", 400, "limit")
		d.expect("", "GET shelf/11", "", 400, "control", "Cookie: demo_user=a%0Ab")
		d.expect("", "GET /", "", 200, `href="/api/v1/shelf"`)

		// A reader is no viewer.
		d.expect("", "GET episodes/11", "", 401, "")
		d.expect("nobody", "GET episodes/11", "", 403, "")

		period := func(from, until time.Duration) string {
			now := time.Now().In(time.FixedZone("", 9*60*60))
			return fmt.Sprintf(`"starts_at":%q,"ends_at":%q`, now.Add(from).Format(time.RFC3339), now.Add(until).Format(time.RFC3339))
		}
		d.expect("7", "POST free-viewing-terms", `{"episode_ids":[12],`+period(-time.Hour, time.Hour)+`}`, 201, `"id":3`)
		d.lists("", "shelf", "[11 12]")
		for _, closed := range []string{period(-2*time.Hour, -time.Hour), period(time.Hour, 2*time.Hour)} {
			d.expect("7", "PATCH free-viewing-terms/3", "{"+closed+"}", 200, "")
			d.expect("", "GET shelf/12", "", 401, "")
		}
		d.exec("INSERT INTO episodes (id, comic_id) VALUES (91, 99)",
			"INSERT INTO free_viewing_terms (id, episode_id, starts_at) VALUES (92, 91, '2020-01-01 00:00:00'), (93, 22, '2020-01-01 00:00:00')")
		d.expect("7", "DELETE free-viewing-terms?id=1", "", 204, "")
		d.lists("", "shelf", "[22]")
	})
}

func TestAStaffLevelCountsAtTheNextRequest(t *testing.T) {
	eachDemo(t, func(d *demo) {
		d.exec("INSERT INTO comic_staff (comic_id, user_id, level) VALUES (2, 40, 0)")
		for level, want := range map[string][3]int{
			"1": {200, 403, 403}, "2": {200, 200, 403}, "3": {200, 403, 200}, "4": {403, 403, 403}, "NULL": {403, 403, 403},
		} {
			d.exec("UPDATE comic_staff SET level = " + level + " WHERE user_id = 40")
			d.expect("40", "GET episodes/21", "", want[0], "")
			d.expect("40", "PATCH free-viewing-terms/2", "{"+april+"}", want[1], "")
			d.expect("40", "PATCH episodes/21", `{"title":"x"}`, want[2], "")
		}
		d.exec("INSERT INTO comic_staff (comic_id, user_id, level) VALUES (2, 40, 3), (2, 40, 1)")
		d.lists("40", "comics", "[2]")
		for _, namesake := range []string{"040", "40abc", "40.0"} {
			d.lists(namesake, "comics", "[]")
			d.expect(namesake, "GET comics/2", "", 403, "")
		}

		d.expect("40", "DELETE comics/2", "", 204, "")
		d.exec("INSERT INTO comics (id, title) VALUES (2, 'another')")
		d.expect("40", "GET comics/2", "", 403, "")
		d.stores("SELECT user_id FROM comic_staff", "[12]")
	})
}

func TestADatabaseFromBeforeTheShelfStartsAsItIs(t *testing.T) {
	eachDatabase(t, func(t *testing.T, url string) {
		start(t, url).exec("DROP TABLE comic_staff", "DELETE FROM casbin_rule WHERE v3 = 'Read'")
		d := start(t, url)
		d.stores("SELECT COUNT(*) FROM casbin_rule UNION ALL SELECT COUNT(*) FROM comic_staff", "[25 0]")
		d.lists("7", "episodes", "[11 12 13]")
		d.expect("7", "PATCH free-viewing-terms/1", `{"starts_at":"2020-01-01T00:00:00Z","ends_at":"2200-01-01T00:00:00Z"}`, 200, "")
		d.lists("", "shelf", "[]")
		d.lists("1", "shelf", "[]")
		if !strings.Contains(d.greeting, `if "reader" has episode, Read`) {
			t.Errorf("the greeting does not say what the shelf lacks:\n%s", d.greeting)
		}
	})
}
