apiVersion: 1
providers:
  - name: owl-icv
    type: file
    options:
      path: /etc/owl-icv/dashboards
