package main

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/bench/internal/client"
	"github.com/sekisho-go/sekisho/bench/internal/report"
	"github.com/sekisho-go/sekisho/bench/internal/scratch"
	"github.com/sekisho-go/sekisho/bench/internal/timing"
	"github.com/sekisho-go/sekisho/bench/internal/world"
	"github.com/sekisho-go/sekisho/middleware"
)

const (
	manyClients = 16

	// The routes that show an episode.
	loadPath    = "/load/"
	openPath    = "/open/"
	requirePath = "/require/"
	joinPath    = "/join/"
)

// route times a Gin route that shows one row, behind each rule and unguarded. Every timed request is allowed.
//
// Load misses its target. The join by hand shows what its statement alone adds. Of the rule's processor time, 48% is
// the query and its rows, 22% is the decision (two thirds of it inside Casbin's Enforce), and 13% is GORM filling the model.
// The rest is the timeout, reading the ID and bookkeeping, none of it worth a tenth.
func (r *run) route(ctx context.Context) error {
	c, err := r.catalogue(ctx, r.sizes.episodes/10)
	if err != nil {
		return err
	}
	if err := r.database.FullEpisodes(ctx, c.World, c.episodes); err != nil {
		return err
	}
	table := report.Table{Title: "A route that shows one row", Rows: [][]string{
		{"requests", "unguarded", "`Load`", "`Require`, then a query", "one join by hand, deciding nothing"},
	}}
	for _, mode := range []struct {
		what     string
		clients  int
		overHTTP bool
	}{
		{"1 client", 1, true},
		{fmt.Sprint(manyClients, " clients"), manyClients, true},
		{"no network", 1, false},
	} {
		times, err := r.timeRoutes(ctx, c, mode.clients, mode.overHTTP)
		if err != nil {
			return err
		}
		open, loading, requiring := times[0], times[1], times[2]
		var target report.Bound
		if mode.overHTTP {
			target = report.AtMost(1.25)
		}
		r.show("against unguarded",
			report.TimedRatio("`Load`, "+mode.what, loading, open, target),
			report.TimedRatio("`Require`, "+mode.what, requiring, open, report.Bound{}))
		row := []string{mode.what, report.Duration(open)}
		for _, time := range times[1:] {
			row = append(row, report.Duration(time)+", "+report.Times(time/open))
		}
		table.Rows = append(table.Rows, row)
	}
	r.detail(table)
	return nil
}

// timeRoutes returns the time that passes for each request: unguarded, behind Load, behind Require, and by a join.
// The routes share a server, its clients, and a pool with a connection for each client.
func (r *run) timeRoutes(ctx context.Context, c catalogue, clients int, overHTTP bool) (_ []float64, err error) {
	db, err := scratch.Pool(r.database.URL, clients)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, scratch.Close(db)) }()
	op := editEpisodes(scratch.FullEpisode{}.TableName())
	authz, err := load(ctx, db, c.spec, sekisho.Config{Operations: []sekisho.AnyOperation{op}})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, authz.Close()) }()
	handler := episodeRoutes(db.Session(&gorm.Session{PrepareStmt: true}), authz, op)
	joined, err := showByJoin(ctx, db, c.spec)
	if err != nil {
		return nil, err
	}
	handler.GET(joinPath+":id", joined)

	senders := []client.Send{client.Direct(handler)}
	if overHTTP {
		server := httptest.NewServer(handler)
		defer server.Close()
		senders = nil
		for range clients {
			connection, err := client.Dial(ctx, server.Listener.Addr())
			if err != nil {
				return nil, err
			}
			defer connection.Close()
			senders = append(senders, connection.Send)
		}
	}

	var sides []timing.Side
	calls := c.singles(r.sizes.requests / 4)
	paths := []string{openPath, loadPath, requirePath, joinPath}
	for i, path := range paths {
		share := calls[i*len(calls)/len(paths) : (i+1)*len(calls)/len(paths)] // so that no side finds its rows warmed by another
		allowed, denied, err := c.exchanges(path, share)
		if err != nil {
			return nil, err
		}
		if path == loadPath || path == requirePath { // a rule that let everyone in would be quick
			if err := senders[0](denied[0]); err != nil {
				return nil, err
			}
		}
		batches, each := make([]timing.Batch, clients), len(allowed)/clients
		for k, send := range senders {
			batches[k] = timing.Cycle(each, 1, func(i int) error { return send(allowed[k*each+i]) })
		}
		sides = append(sides, &timing.Meter{Batch: timing.Together(r.sizes.shortTurn(), batches...)})
	}
	return r.timeCalls(fmt.Sprintf("route-%dclients-http-%t", clients, overHTTP), sides...)
}

// exchanges returns the calls as requests to a route, each with the answer that the reference expects.
func (c catalogue) exchanges(path string, calls []call) (allowed, denied []client.Exchange, err error) {
	for _, call := range calls {
		e := client.Exchange{Path: path + strconv.FormatInt(call.ids[0], 10), User: string(call.subject), Status: http.StatusForbidden}
		if !call.allowed {
			denied = append(denied, e)
			continue
		}
		e.Status = http.StatusOK
		if e.Body, err = json.Marshal(scratch.FullEpisodeOf(c.World, int(call.ids[0]))); err != nil {
			return nil, nil, err
		}
		allowed = append(allowed, e)
	}
	return allowed, denied, nil
}

// episodeRoutes has no other middleware, and takes the user from a header: any work common to the routes would flatter the ratio.
func episodeRoutes(db *gorm.DB, authz *sekisho.Authorizer, op *sekisho.Operation[int64]) *gin.Engine {
	show := func(c *gin.Context, id int64) {
		var episode scratch.FullEpisode
		if err := db.WithContext(c.Request.Context()).Take(&episode, id).Error; err != nil {
			c.String(http.StatusInternalServerError, err.Error())
			return
		}
		c.JSON(http.StatusOK, episode)
	}
	gin.SetMode(gin.ReleaseMode)
	engine := gin.New()
	engine.GET(openPath+":id", func(c *gin.Context) {
		id, err := strconv.ParseInt(c.Param("id"), 10, 64)
		if err != nil {
			c.Status(http.StatusBadRequest)
			return
		}
		show(c, id)
	})

	identify := func(c *gin.Context) (string, error) {
		return strings.TrimPrefix(c.GetHeader(client.UserHeader), "user:"), nil
	}
	guarded := middleware.New(authz, identify, middleware.Config{}).Routes(&engine.RouterGroup)
	guarded.GET(loadPath+":id", middleware.Load[scratch.FullEpisode](op, middleware.Path("id")), func(c *gin.Context) {
		c.JSON(http.StatusOK, middleware.Row[scratch.FullEpisode](c, op))
	})
	guarded.GET(requirePath+":id", middleware.Require(op, middleware.Path("id")), func(c *gin.Context) { show(c, middleware.ID(c, op)) })
	return engine
}

// showByJoin reads what Load must: the row, its ancestors and the revision. It is the floor for a rule, since it decides nothing and avoids GORM.
func showByJoin(ctx context.Context, db *gorm.DB, spec world.Spec) (gin.HandlerFunc, error) {
	query, err := prepareByIDs(ctx, db, "SELECT e.*, c.id, d.id, (SELECT token FROM sekisho_"+scratch.Table(spec)+"_revision WHERE id = 1) FROM full_episodes e"+ancestors, 1)
	return func(c *gin.Context) {
		var e scratch.FullEpisode
		id, err := strconv.ParseInt(c.Param("id"), 10, 64)
		if err == nil {
			err = query.each(c.Request.Context(), []int64{id}, func(rows *sql.Rows) error {
				var comic, department, token int64
				return rows.Scan(&e.ID, &e.ComicID, &e.Title, &e.Summary, &e.Pages, &e.PublishedAt, &comic, &department, &token)
			})
		}
		if err != nil {
			c.String(http.StatusInternalServerError, err.Error())
			return
		}
		c.JSON(http.StatusOK, e)
	}, err
}
