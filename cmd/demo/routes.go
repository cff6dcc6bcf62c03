package main

import (
	"context"
	"fmt"
	"net/http"
	"runtime/debug"
	"time"

	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/admin"
	"github.com/sekisho-go/sekisho/authzen"
	"github.com/sekisho-go/sekisho/middleware"
)

// routes fails, and the demo does not start, if any route lacks a rule.
func (s *server) routes(timeout time.Duration) (*gin.Engine, error) {
	engine := gin.New()
	engine.HandleMethodNotAllowed = true
	engine.Use(gin.CustomRecoveryWithWriter(nil, s.recovered), s.refuseCrossSite())
	engine.NoRoute(s.refuse(http.StatusNotFound, "there is no such route"))
	engine.NoMethod(s.refuse(http.StatusMethodNotAllowed, "the route does not take this method"))

	root := s.guard.Routes(&engine.RouterGroup)
	root.GET("/healthz", middleware.Public(), s.handle(s.health))
	root.Handle(http.MethodHead, "/healthz", middleware.Public(), s.handle(s.health))
	s.frontPageRoutes(root)
	s.apiRoutes(root.Group("/api/v1", withTimeout(timeout)))

	if err := admin.Mount(engine.Group("/admin"), s.guard, s.pageConfig()); err != nil {
		return nil, err
	}
	if err := authzen.Mount(&engine.RouterGroup, s.guard, authzen.Config{AllowBareActions: true}); err != nil {
		return nil, err
	}
	if err := s.guard.Audit(engine); err != nil {
		return nil, err
	}
	return engine, nil
}

func (s *server) apiRoutes(api *middleware.Routes) {
	id := middleware.Path("id")

	api.GET("/comics", middleware.InHandler(), s.handle(s.listComics))
	api.GET("/comics/:id", middleware.Load[comic](ViewComic, id), show[comic](ViewComic))
	api.PATCH("/comics/:id", middleware.Require(UpdateComic, id).Validate(validComicChange), s.handle(s.updateComic))
	api.DELETE("/comics/:id", middleware.Require(DeleteComic, id), s.handle(s.deleteComic))
	api.GET("/comics/:id/episodes", middleware.Require(ListEpisodes, id).Validate(validPage), s.handle(s.listEpisodesOfComic))
	api.GET("/comics/:id/episodes/:episode", middleware.Load[episode](ViewEpisode, middleware.Path("episode")).Within(Comic, id), show[episode](ViewEpisode))

	api.GET("/episodes", middleware.InHandler(), s.handle(s.listEpisodes))
	api.GET("/episodes/:id", middleware.Load[episode](ViewEpisode, id), show[episode](ViewEpisode))
	api.PATCH("/episodes/:id", middleware.Require(UpdateEpisode, id).Validate(validEpisodeChange), s.handle(s.updateEpisode))
	api.DELETE("/episodes/:id", middleware.Require(DeleteEpisode, id), s.handle(s.deleteEpisode))
	api.GET("/episodes/:id/free-viewing-terms", middleware.Require(ListTerms, id).Validate(validPage), s.handle(s.listTermsOfEpisode))

	api.GET("/free-viewing-terms", middleware.InHandler(), s.handle(s.listTerms))
	api.POST("/free-viewing-terms", middleware.Require(CreateTerm, middleware.JSON("episode_ids")).Validate(validPeriod), s.handle(s.createTerms))
	api.PATCH("/free-viewing-terms/:id", middleware.Require(UpdateTerm, id).Validate(validPeriod), s.handle(s.updateTerm))
	api.DELETE("/free-viewing-terms", middleware.Require(DeleteTerm, middleware.Query("id")), s.handle(s.deleteTerms))

	api.GET("/shelf", middleware.InHandler().AllowAnonymous(), s.handle(s.listShelf))
	api.GET("/shelf/:id", middleware.Load[episode](ReadEpisode, id).AllowAnonymous(), show[episode](ReadEpisode))
}

func withTimeout(timeout time.Duration) gin.HandlerFunc {
	return func(c *gin.Context) {
		ctx, cancel := context.WithTimeout(c.Request.Context(), timeout)
		defer cancel()
		c.Request = c.Request.WithContext(ctx)
		c.Header("Cache-Control", "no-store") // every answer depends on who asks
		c.Next()
	}
}

func (s *server) health(c *gin.Context) error {
	if err := s.authz.Ready(c.Request.Context()); err != nil {
		return unavailable(err)
	}
	c.Header("Cache-Control", "no-store")
	c.JSON(http.StatusOK, gin.H{"status": "ok"})
	return nil
}

func (s *server) refuse(status int, detail string) gin.HandlerFunc {
	return func(c *gin.Context) { s.guard.Refuse(c, &middleware.Problem{Status: status, Detail: detail}) }
}

func (s *server) recovered(c *gin.Context, cause any) {
	s.guard.Refuse(c, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
}
