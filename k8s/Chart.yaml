apiVersion: v2
name: doorward
description: A self-hosted authentication suite for devices, people, licensed programs and profiles
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: '>=1.27.0-0'
