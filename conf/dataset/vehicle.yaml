_target_: datasets.published.load_shipped
name: vehicle
