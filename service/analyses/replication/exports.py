"""What other subjects and the pages may use."""

from service.analyses.replication.scorecard import PAPERS
