package main

import (
	"net/http"

	"github.com/gin-gonic/gin"
	"gorm.io/gorm"

	"github.com/sekisho-go/sekisho"
	"github.com/sekisho-go/sekisho/middleware"
)

func (s *server) listEpisodes(c *gin.Context) error {
	db, err := s.visible(c)
	if err != nil {
		return err
	}
	return renderPage[episode](c, db)
}

func (s *server) listEpisodesOfComic(c *gin.Context) error {
	db, err := s.visible(c)
	if err != nil {
		return err
	}
	return renderPage[episode](c, db.Where("comic_id = ?", middleware.ID(c, ListEpisodes)))
}

func validEpisodeChange(c *gin.Context) error {
	return validTitle(middleware.Change(c, UpdateEpisode))
}

func (s *server) updateEpisode(c *gin.Context) error {
	id, change := middleware.ID(c, UpdateEpisode), middleware.Change(c, UpdateEpisode)
	var updated episode
	err := s.write(c, func(tx *gorm.DB, _ *sekisho.Authorizer) error {
		if err := tx.Model(&episode{}).Where("id = ?", id).Updates(change).Error; err != nil {
			return err
		}
		return tx.Take(&updated, "id = ?", id).Error
	})
	if err != nil {
		return err
	}
	c.JSON(http.StatusOK, updated)
	return nil
}

func (s *server) deleteEpisode(c *gin.Context) error {
	id := middleware.ID(c, DeleteEpisode)
	err := s.write(c, func(tx *gorm.DB, authz *sekisho.Authorizer) error {
		return s.remove(c, tx, authz, rowsOf(Episode, &episode{}, "id = ?", id), rowsOf(Term, &term{}, "episode_id = ?", id))
	})
	if err != nil {
		return err
	}
	c.Status(http.StatusNoContent)
	return nil
}
