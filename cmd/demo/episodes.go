package main

import (
	"github.com/gin-gonic/gin"

	"github.com/sekisho-go/sekisho/middleware"
)

func (s *server) listEpisodes(c *gin.Context) error {
	return listRows[episode](s, c)
}

func (s *server) listEpisodesOfComic(c *gin.Context) error {
	return listRows[episode](s, c, "comic_id = ?", middleware.ID(c, ListEpisodes))
}

func validEpisodeChange(c *gin.Context) error {
	return validTitle(middleware.Change(c, UpdateEpisode))
}

func (s *server) updateEpisode(c *gin.Context) error {
	return updateRow[episode](s, c, middleware.ID(c, UpdateEpisode), middleware.Change(c, UpdateEpisode))
}

func (s *server) deleteEpisode(c *gin.Context) error {
	id := middleware.ID(c, DeleteEpisode)
	return s.deleteRows(c, rowsOf(Episode, &episode{}, "id = ?", id), rowsOf(Term, &term{}, "episode_id = ?", id))
}
